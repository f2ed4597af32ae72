import { address, field, wholeNumber } from '../../shared/config/fields.js';
import { providerAt, providerOf } from '../../shared/config/mailProviders.js';
import { terminal } from '../terminal.js';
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
  const own = providerOf(to);
  if (own?.takesNoPassword) terminal.warn(own.login);
  const host = await askHost(prompter, own?.takesNoPassword ? undefined : own?.host);
  if (host.toLowerCase() === SENDGRID) {
    const key = (await prompter.askSecret('The SendGrid API key')).trim();
    return askSender(prompter, to, to, { SENDGRID_API_KEY: key, WATCHPOST_SMTP_URL: '' });
  }

  const provider = providerAt(host);
  if (provider) terminal.info(provider.login);
  const port = Number(await prompter.askFor(wholeNumber(1, 65_535), 'Its port', String(provider?.port ?? TLS_PORT)));
  const username = await prompter.ask("The mailbox's username", to);
  const password = await prompter.askSecret('Its password, if it has one');
  const login = password && `${encodeURIComponent(username)}:${encodeURIComponent(password)}@`;
  const url = `${port === TLS_PORT ? 'smtps' : 'smtp'}://${login}${host}:${port}`;
  return askSender(prompter, to, address.safeParse(username).success ? username : to, { WATCHPOST_SMTP_URL: url });
}

async function askHost(prompter: Prompter, usual?: string): Promise<string> {
  const host = await prompter.askFor(
    server,
    `The mail server that sends them, such as smtp.gmail.com, or "${SENDGRID}"`,
    usual,
  );
  const provider = providerAt(host);
  if (!provider?.takesNoPassword) return host;
  terminal.warn(provider.login);
  return askHost(prompter, usual);
}

async function askSender(
  prompter: Prompter,
  to: string,
  usual: string,
  service: Answers['settings'],
): Promise<Answers> {
  const from = await prompter.askFor(address, 'The address that sends them', usual);
  return { config: {}, settings: { ...service, WATCHPOST_EMAIL_FROM: from, WATCHPOST_EMAIL_TO: to } };
}
