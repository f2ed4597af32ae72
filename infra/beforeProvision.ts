// An azd hook: finds a wrong setting now, and not at the first missed alert.
import { loadProject } from '../cli/loadProject.js';
import { runScript } from '../cli/runScript.js';
import { readEmailSettings } from '../shared/config/settings.js';
import { resolveRecipients } from '../shared/notify/email/recipients.js';
import { ConfigError, messageOf } from '../shared/util/errors.js';

await runScript(async () => {
  try {
    resolveRecipients({ to: readEmailSettings(process.env).WATCHPOST_EMAIL_TO }, process.env);
  } catch (error) {
    throw new ConfigError(`${messageOf(error)}\nSet each with: azd env set NAME value`);
  }
  await loadProject({});
});
