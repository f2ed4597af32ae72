import { address, field, wholeNumber } from '../../shared/config/fields.js';
import type { Answers } from './answers.js';
import type { Prompter } from './prompter.js';

const SENDGRID = 'sendgrid';
/** On any other port, a server starts in the clear and then changes to TLS. */
const TLS_PORT = 465;

const server = field(`a host name such as smtp.gmail.com, or "${SENDGRID}"`, (text) =>
  /^[a-z\d]([\w.-]*[a-z\d])?$/i.test(text) ? text : undefined,
);

/** Asks which mailbox sends the email. Only its password, or SendGrid's key, is hidden as it is typed. */
export async function askMailbox(prompter: Prompter, to: string): Promise<Answers> {
  const host = await prompter.askFor(
    server,
    `The mail server that sends them, such as smtp.gmail.com, or "${SENDGRID}"`,
  );
  const service: Answers['settings'] =
    host.toLowerCase() === SENDGRID
      ? { SENDGRID_API_KEY: (await prompter.askSecret('The SendGrid API key')).trim(), WATCHPOST_SMTP_URL: '' }
      : { WATCHPOST_SMTP_URL: await askSmtpUrl(prompter, host, to) };
  const from = await prompter.askFor(address, 'The address that sends them', to);
  return { config: {}, settings: { ...service, WATCHPOST_EMAIL_FROM: from, WATCHPOST_EMAIL_TO: to } };
}

async function askSmtpUrl(prompter: Prompter, host: string, to: string): Promise<string> {
  const port = Number(await prompter.askFor(wholeNumber(1, 65_535), 'Its port', String(TLS_PORT)));
  const username = await prompter.ask("The mailbox's username", to);
  const password = await prompter.askSecret('Its password, if it has one');
  const login = password && `${encodeURIComponent(username)}:${encodeURIComponent(password)}@`;
  return `${port === TLS_PORT ? 'smtps' : 'smtp'}://${login}${host}:${port}`;
}
