import { z } from 'zod';
import { hostOf, type Server } from '../../config/addressLogin.js';
import { providerAt } from '../../config/mailProviders.js';
import { messageOf } from '../../util/errors.js';
import { oneLine } from '../../util/text.js';
import { SendError } from '../channel.js';

/** RFC 3463's codes for a congested system and a full mailbox, which providers use for their limits. */
const QUOTA_CODE = /\d\d[ -][45]\.(4\.5|2\.2)\b/;
/** Many give no such code, and say it in their own words. */
const QUOTA_WORDS =
  /quota|(sending|daily|hour(ly)?|rate|relay|message|mailbox size) limit|per[ -](\d+ ?)?(minute|hour|day)|too many (e-?mails|messages)/i;
/** Servers speak of a limit for a message that is too large as well, which no wait will mend. */
const TOO_LARGE = /\b5\.(2\.3|3\.4)\b|(?<!mailbox )size|too (large|big)/i;

const failureSchema = z
  .object({
    code: z.string().optional(),
    responseCode: z.number().optional(),
    rejectedErrors: z.array(z.unknown()).optional(),
  })
  .catch({});

export const portOf = ({ port, protocol }: URL): number => Number(port) || (protocol === 'smtps:' ? 465 : 587);

/** Of the refusals of several recipients, one that may pass counts. */
export function explainSmtp(error: unknown, server: Server): SendError {
  const { url, login } = server;
  const { code, responseCode, rejectedErrors = [] } = failureSchema.parse(error);
  const putOff = rejectedErrors.map((one) => explainSmtp(one, server)).find(({ retry }) => retry);
  if (putOff) return putOff;

  const said = oneLine(
    login?.password ? messageOf(error).replaceAll(login.password, '[password]') : messageOf(error),
    300,
  );
  if (responseCode === undefined) return new SendError(explainSilence(said, url), {});
  const answer = `${url.host} refused (${said}).`;
  if (isQuota(messageOf(error))) return new SendError(`${answer} A quota is used up.`, { isQuota: true });
  // 530 asks for a login where none was given.
  if (code === 'EAUTH' || (responseCode === 530 && /auth/i.test(said)))
    return new SendError(`${answer} ${loginAdvice(said, url)}`, { isLogin: true });
  const advice = code === 'ETLS' ? 'It offers no TLS, without which a login is not sent.' : '';
  return new SendError(`${answer} ${advice}`.trim(), (responseCode < 500 || /\b5\d\d[ -]4\.\d+\.\d+/.test(said)) && {});
}

function isQuota(reply: string): boolean {
  // A reply may quote an address, which can hold any word.
  const words = reply.replace(/[^\s@]{1,64}@\S+/g, '');
  return QUOTA_CODE.test(words) || (QUOTA_WORDS.test(words) && !TOO_LARGE.test(words));
}

function explainSilence(said: string, url: URL): string {
  if (/wrong version number|packet length too long|unknown protocol|record layer failure/i.test(said))
    return `${url.host} does not begin with TLS. For a port with STARTTLS, such as 587, write smtp:// in WATCHPOST_SMTP_URL, and not smtps://.`;
  const advice =
    portOf(url) === 25
      ? ' Azure and most home lines block port 25: use 587 or 465.'
      : /greeting/i.test(said) && url.protocol === 'smtp:'
        ? ' If this port begins with TLS, write smtps://.'
        : '';
  return `${url.host} cannot be reached (${said}).${advice}`;
}

function loginAdvice(said: string, url: URL): string {
  if (said.includes('5.7.139'))
    return 'Microsoft takes no password for this mailbox. Send through another provider, as docs/channels.md lists.';
  return `Check the login in WATCHPOST_SMTP_URL. ${providerAt(hostOf(url))?.login ?? 'Most mailboxes want an app password.'}`;
}
