import { BUILT_IN_CHANNEL, ntfyTopic } from '../../shared/config/channelSchema.js';
import { configSchema } from '../../shared/config/configSchema.js';
import { address, field } from '../../shared/config/fields.js';
import { combine } from '../../shared/config/setup.js';
import { sendTest } from '../../shared/notify/sendTest.js';
import { messageOf } from '../../shared/util/errors.js';
import { terminal } from '../terminal.js';
import { type Answers, NO_ANSWERS } from './answers.js';
import { askMailbox } from './askMailbox.js';
import type { Prompter } from './prompter.js';

const LOCAL = 'local';
const PHONE = 'phone';

const destination = field(`an email address, an ntfy topic's address, or "${LOCAL}"`, (text) =>
  text === LOCAL || [address, ntfyTopic].some((kind) => kind.safeParse(text).success) ? text : undefined,
);

/** Asks where alerts go, and sends a test there until it gets through or the user keeps it as it is. */
export async function askChannel(prompter: Prompter): Promise<Answers> {
  const question = `Where alerts go: an email address, an ntfy topic such as https://ntfy.sh/my-topic, or "${LOCAL}" for an inbox on this machine`;
  const to = await prompter.askFor(destination, question, LOCAL);
  if (to === LOCAL) return NO_ANSWERS;
  const isPhone = ntfyTopic.safeParse(to).success;
  // Whoever knows a topic's address can read it, so it is kept out of watchpost.yaml.
  const answers = isPhone
    ? { config: { channels: { [PHONE]: { ntfy: '${NTFY_URL}' } } }, settings: { NTFY_URL: to } }
    : await askMailbox(prompter, to);
  const environment = { ...process.env, ...answers.settings };
  try {
    await sendTest(
      isPhone ? PHONE : BUILT_IN_CHANNEL,
      combine(configSchema.parse(answers.config), {}, environment),
      environment,
    );
    terminal.info('A test is on its way.');
    return answers;
  } catch (error) {
    terminal.error(messageOf(error));
    return /^n/i.test(await prompter.ask('Try again? (yes or no)', 'yes')) ? answers : askChannel(prompter);
  }
}
