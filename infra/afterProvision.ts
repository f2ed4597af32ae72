// An azd hook. The code that Azure mails runs out before the rest of "azd up" may have ended, so this is said now.
import { terminal } from '../cli/terminal.js';

terminal.warn(
  'After the first deployment, Azure mails a code to the first address in WATCHPOST_EMAIL_TO. Confirm it within 30 minutes, or you will not be told when Watchpost fails.',
);
