// An azd hook: finds a wrong setting now, and not at the first missed alert.
import { readFile, writeFile } from 'node:fs/promises';
import { secretsNeeded, withSecrets } from '../cli/azure/secrets.js';
import { runScript } from '../cli/runScript.js';
import { readProject } from '../shared/config/project.js';
import { expand } from '../shared/config/references.js';
import { isSmtp, readEmailSettings } from '../shared/config/settings.js';
import { resolveRecipients } from '../shared/notify/email/recipients.js';
import { senderProblem } from '../shared/notify/email/sender.js';
import { ConfigError, messageOf } from '../shared/util/errors.js';
import { readFileIfPresent } from '../shared/util/files.js';

const PARAMETERS = 'infra/main.bicepparam';

await runScript(async () => {
  // Only azd's settings reach the deployment, so this machine's own are not read.
  const { setup, environment } = await readProject({}, process.env);
  const secrets = secretsNeeded(setup, (await readFileIfPresent('infra/main.parameters.json'))?.toString());
  try {
    const settings = readEmailSettings(environment);
    resolveRecipients({ to: settings.WATCHPOST_EMAIL_TO }, environment, true);
    const problem = senderProblem(settings);
    if (problem) throw new Error(problem);
    if (isSmtp(settings) && settings.WATCHPOST_SMTP_URL.url.port === '25')
      throw new Error('WATCHPOST_SMTP_URL: Azure blocks port 25. Use 587, or 465 with smtps://.');
    for (const value of secrets.values()) expand(value, environment, { place: 'The app' });
  } catch (error) {
    throw new ConfigError(`${messageOf(error).replace(/ Locally, .*/, '')}\nSet each with: azd env set NAME value`);
  }

  const before = await readFile(PARAMETERS, 'utf8');
  const after = withSecrets(before, secrets);
  if (after === before) return;
  await writeFile(PARAMETERS, after);
  // azd may have read the file before this hook ran.
  throw new ConfigError(`${PARAMETERS} now lists the secrets that your channels need. Run the same command again.`);
});
