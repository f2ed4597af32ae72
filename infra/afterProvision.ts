// An azd hook.
import { createArm } from '../cli/azure/arm.js';
import { restoreUploadKeys } from '../cli/azure/keepUploadKeys.js';
import { runScript } from '../cli/runScript.js';
import { terminal } from '../cli/terminal.js';
import { messageOf } from '../shared/util/errors.js';
import { listOf } from '../shared/util/text.js';

await runScript(async () => {
  // The code that Azure mails runs out before the rest of "azd up" may have ended, so this is said now.
  terminal.warn(
    'After the first deployment, Azure mails a code to the first address in WATCHPOST_EMAIL_TO. Confirm it within 30 minutes, or you will not be told when Watchpost fails.',
  );
  const { restored, lost } = await restoreUploadKeys(createArm(process.env), process.env).catch((error: unknown) => {
    throw new Error(
      `Cameras may be unable to upload until "azd hooks run postprovision" has put back their keys. ${messageOf(error)}`,
    );
  });
  if (restored.length > 0) terminal.info(`Put back the upload keys ${listOf(restored)}.`);
  if (lost.length > 0)
    terminal.warn(`There was no room to put back the upload keys ${listOf(lost)}, which no longer work.`);
});
