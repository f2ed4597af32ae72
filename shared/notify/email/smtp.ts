import { once } from 'node:events';
import { connect, isIPv4, type Socket } from 'node:net';
import { createTransport } from 'nodemailer';
import { z } from 'zod';
import type { Address } from '../../config/addresses.js';
import { hostOf, type Server } from '../../config/addressLogin.js';
import type { SmtpSettings } from '../../config/settings.js';
import { messageOf } from '../../util/errors.js';
import { listOf, oneLine } from '../../util/text.js';
import { formatDuration, SECOND_MS } from '../../util/time.js';
import { withTimeout } from '../../util/timeout.js';
import { type Accepted, SendError } from '../channel.js';
import type { Email } from './email.js';

const SILENCE_MS = 20 * SECOND_MS;
/** For the whole exchange, which must end within a sender's claim. */
const TIMEOUT_MS = 60 * SECOND_MS;

const sentSchema = z.object({
  messageId: z.string(),
  rejected: z.array(z.string()),
  rejectedErrors: z.array(z.unknown()).default([]),
});
const failureSchema = z.object({ code: z.string().optional(), responseCode: z.number().optional() }).catch({});

const portOf = ({ port, protocol }: URL): number => Number(port) || (protocol === 'smtps:' ? 465 : 587);

export async function sendBySmtp(settings: SmtpSettings, email: Email): Promise<Accepted> {
  const { to, cc, bcc, deliveryId, subject, headers, text, html, pictures } = email;
  const { WATCHPOST_SMTP_URL: server, WATCHPOST_EMAIL_FROM: from } = settings;
  const named = ({ email: address, name = '' }: Address): { address: string; name: string } => ({ address, name });
  const sent = await withServer(server, (transport): Promise<unknown> =>
    transport.sendMail({
      from: named({ name: 'Watchpost', ...from }),
      to: to.map(named),
      cc: cc.map(named),
      bcc: bcc.map(named),
      // The same on every try, so that a mailbox can drop a repeat.
      messageId: `<${deliveryId}@${from.email.replace(/.*@/, '')}>`,
      subject,
      headers,
      text,
      html,
      attachments: pictures.map(({ jpeg, contentId, fileName }) => ({
        content: jpeg,
        cid: contentId,
        filename: fileName,
        contentType: 'image/jpeg',
        contentDisposition: 'inline',
      })),
    }),
  );
  const { messageId, rejected, rejectedErrors } = sentSchema.parse(sent);
  // A repeat for some is better than nothing for one, so a recipient who was only put off has it all sent again.
  const refusals = rejectedErrors.map((error) => explain(error, server));
  const putOff = refusals.find(({ retry }) => retry);
  if (putOff) throw putOff;
  return {
    reference: messageId,
    remark: refusals[0] && `It did not go to ${listOf(rejected)}. ${refusals[0].message}`,
  };
}

/** Connects and logs in, and sends nothing. */
export async function checkSmtp({ WATCHPOST_SMTP_URL }: SmtpSettings): Promise<void> {
  await withServer(WATCHPOST_SMTP_URL, (transport) => transport.verify());
}

/** Each use has a connection of its own, which is cut at the deadline so that nothing is sent after a failure is told. */
async function withServer<T>(server: Server, use: (transport: ReturnType<typeof open>) => Promise<T>): Promise<T> {
  const socket = connect({ host: hostOf(server.url), port: portOf(server.url) });
  const connected = withTimeout(once(socket, 'connect'), SILENCE_MS, 'no answer');
  try {
    return await withTimeout(
      connected.then(() => use(open(server, socket))),
      TIMEOUT_MS,
      `no end after ${formatDuration(TIMEOUT_MS)}`,
    );
  } catch (error) {
    throw explain(error, server);
  } finally {
    socket.destroy();
  }
}

/** Nothing in the address but its scheme has a say in TLS, so a login cannot be made to travel in the clear. */
function open({ url, login }: Server, connection: Socket): ReturnType<typeof createTransport> {
  const [host, secure] = [hostOf(url), url.protocol === 'smtps:' || portOf(url) === 465];
  const isLoopback = ['localhost', '::1'].includes(host.toLowerCase()) || (isIPv4(host) && host.startsWith('127.'));
  return createTransport({
    connection,
    host,
    port: portOf(url),
    secure,
    requireTLS: login !== undefined && !isLoopback,
    // On loopback plain text would do, so any certificate does.
    tls: { rejectUnauthorized: secure || !isLoopback },
    auth: login && { user: login.username, pass: login.password },
    greetingTimeout: SILENCE_MS,
    socketTimeout: SILENCE_MS,
  });
}

function explain(error: unknown, { url, login }: Server): SendError {
  const { code, responseCode } = failureSchema.parse(error);
  const said = oneLine(
    login?.password ? messageOf(error).replaceAll(login.password, '[password]') : messageOf(error),
    300,
  );
  if (responseCode === undefined) {
    const advice = portOf(url) === 25 ? ' Azure and most home lines block port 25: use 587 or 465.' : '';
    return new SendError(`${url.host} cannot be reached (${said}).${advice}`, {});
  }
  const advice = {
    EAUTH: ' Check the login in WATCHPOST_SMTP_URL. Most mailboxes want an app password.',
    ETLS: ' It offers no TLS, without which a login is not sent.',
  }[code ?? ''];
  return new SendError(`${url.host} refused (${said}).${advice ?? ''}`, responseCode < 500 && {});
}
