// An azd hook, in Node so that it is the same on every system.
import pRetry from 'p-retry';
import { createArm } from '../cli/azure/arm.js';
import { readDeployment } from '../cli/azure/deployment.js';
import { subscribeToUploads } from '../cli/azure/subscription.js';
import { pushConfig } from '../cli/commands/configPush.js';
import { loadProject } from '../cli/loadProject.js';
import { PageEditsError } from '../cli/pageEdits.js';
import { runScript } from '../cli/runScript.js';
import { terminal } from '../cli/terminal.js';
import { ConfigError, messageOf } from '../shared/util/errors.js';
import { SECOND_MS } from '../shared/util/time.js';

/** A new app takes minutes to make its key, and a new role as long to take effect. */
function patiently(step: () => Promise<void>): Promise<void> {
  return pRetry(step, {
    retries: 30,
    factor: 1,
    minTimeout: 20 * SECOND_MS,
    shouldRetry: ({ error }) => !(error instanceof ConfigError),
    onFailedAttempt: ({ error, retriesLeft }) =>
      terminal.info(`Not yet: ${messageOf(error)} (${retriesLeft} tries left)`),
  });
}

await runScript(async () => {
  const deployment = readDeployment(process.env);
  if ((await loadProject({})).yaml) {
    await patiently(() => pushConfig({ azure: true })).catch((error: unknown) => {
      if (!(error instanceof PageEditsError)) throw error;
      terminal.warn(`${error.message} Add --azure to either.`);
    });
  }
  terminal.info('Subscribing the function to uploads...');
  await patiently(() => subscribeToUploads(createArm(process.env), deployment));
  if (process.env.WATCHPOST_ACCESS_KEY)
    terminal.info(`The review page is at ${process.env.WATCHPOST_APP_URL ?? ''}/api/review`);
  terminal.info('Done. Try it: npx watchpost upload assets/sample-scene.jpg --camera drive --azure');
});
