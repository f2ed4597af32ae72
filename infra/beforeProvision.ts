// An azd hook: finds a wrong setting now, and not at the first missed alert. It writes only to azd's own environment.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { createArm } from '../cli/azure/arm.js';
import { saveUploadKeys } from '../cli/azure/keepUploadKeys.js';
import { PACKED_SECRETS, packSecrets, refuseVaultAddresses } from '../cli/azure/secrets.js';
import { runScript } from '../cli/runScript.js';
import { terminal } from '../cli/terminal.js';
import { type Project, readProject } from '../shared/config/project.js';
import { isSmtp, readEmailSettings } from '../shared/config/settings.js';
import { resolveRecipients } from '../shared/notify/email/recipients.js';
import { senderProblem } from '../shared/notify/email/sender.js';
import { ConfigError, messageOf } from '../shared/util/errors.js';
import { readFileIfPresent } from '../shared/util/files.js';

/** Returns the channels' secrets, packed. */
function checkSettings({ setup, environment }: Project, oldParameters?: string): string {
  try {
    const settings = readEmailSettings(environment);
    resolveRecipients({ to: settings.WATCHPOST_EMAIL_TO }, environment, true);
    const problem = senderProblem(settings);
    if (problem) throw new Error(problem);
    if (isSmtp(settings) && settings.WATCHPOST_SMTP_URL.url.port === '25')
      throw new Error('WATCHPOST_SMTP_URL: Azure blocks port 25. Use 587, or 465 with smtps://.');
    return packSecrets(setup, environment, oldParameters);
  } catch (error) {
    throw new ConfigError(`${messageOf(error).replace(/ Locally, .*/, '')}\nSet each with: azd env set NAME value`);
  }
}

await runScript(async () => {
  // Only azd's settings reach the deployment, so this machine's own are not read.
  const environment = process.env;
  refuseVaultAddresses(environment);
  const packed = checkSettings(
    await readProject({}, environment),
    (await readFileIfPresent('infra/main.parameters.json'))?.toString(),
  );
  if (packed !== (environment[PACKED_SECRETS] ?? '')) {
    // azd gives its hooks AZURE_ENV_NAME, by which this finds the same environment.
    await promisify(execFile)('azd', ['env', 'set', PACKED_SECRETS, packed]).catch(() => {
      // The failure's own message quotes the command, secrets and all.
      throw new Error(`"azd env set ${PACKED_SECRETS}" failed. Check that azd is on the PATH.`);
    });
  }
  const keyCount = await saveUploadKeys(createArm(environment), environment).catch((error: unknown) => {
    throw new Error(`The upload keys could not be saved, so nothing is provisioned. ${messageOf(error)}`);
  });
  if (keyCount > 0)
    terminal.warn('If provisioning fails, run "azd hooks run postprovision", or cameras may be unable to upload.');
});
