import { once } from 'node:events';
import { connect, isIPv4, type Socket } from 'node:net';
import { createTransport } from 'nodemailer';
import { z } from 'zod';
import type { Address } from '../../config/addresses.js';
import { hostOf, type Server } from '../../config/addressLogin.js';
import type { SmtpSettings } from '../../config/settings.js';
import { listOf } from '../../util/text.js';
import { formatDuration, SECOND_MS } from '../../util/time.js';
import { withTimeout } from '../../util/timeout.js';
import type { Accepted, Parts } from '../channel.js';
import type { Email } from './email.js';
import { explainSmtp, portOf } from './explainSmtp.js';

const SILENCE_MS = 20 * SECOND_MS;
/** For the whole exchange, which must end within a sender's claim. */
const TIMEOUT_MS = 60 * SECOND_MS;

const sentSchema = z.object({
  messageId: z.string(),
  accepted: z.array(z.string()),
  rejected: z.array(z.string()),
  rejectedErrors: z.array(z.unknown()).default([]),
});

/** `reached` has the recipients who got it on an earlier try. */
export async function sendBySmtp(settings: SmtpSettings, email: Email, reached: Parts): Promise<Accepted> {
  const { to, cc, bcc, deliveryId, subject, headers, text, html, pictures } = email;
  const { WATCHPOST_SMTP_URL: server, WATCHPOST_EMAIL_FROM: from } = settings;
  const named = ({ email: address, name = '' }: Address): { address: string; name: string } => ({ address, name });
  const owed = [...to, ...cc, ...bcc]
    .map(({ email: address }) => address)
    .filter((address) => !reached.has(address.toLowerCase()));
  if (owed.length === 0) return {};
  const sent = await withServer(server, (transport): Promise<unknown> =>
    transport.sendMail({
      envelope: { from: from.email, to: owed },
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
      attachments: pictures.map(({ bytes, type, contentId, fileName }) => ({
        content: bytes,
        cid: contentId,
        filename: fileName,
        contentType: type,
        contentDisposition: 'inline',
      })),
    }),
  );
  const { messageId, accepted, rejected, rejectedErrors } = sentSchema.parse(sent);
  for (const address of accepted) reached.add(address.toLowerCase());
  const refusals = rejectedErrors.map((error) => explainSmtp(error, server));
  const putOff = refusals.find(({ retry }) => retry);
  if (putOff) throw reached.noteIn(putOff);
  return {
    reference: messageId,
    hasRefusedSome: refusals.length > 0,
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
    throw explainSmtp(error, server);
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
