import type { Server } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';
import { sniffFormat } from '../../shared/picture/format.js';
import { SECOND_MS } from '../../shared/util/time.js';
import { type CameraLogin, type Keep, PUSH_LIMITS } from './pushing.js';

const WRONG_LOGIN_WAIT_MS = SECOND_MS;

const refusal = (responseCode: number, message: string): Error => Object.assign(new Error(message), { responseCode });

/** Takes every picture in a camera's email. The message itself goes nowhere, whomever it is addressed to. */
export function smtpServer(logIn: CameraLogin): Server {
  const keepers = new WeakMap<object, Keep>();
  const smtp = new SMTPServer({
    // Without a certificate that a camera would trust, offering TLS only makes some give up.
    disabledCommands: ['STARTTLS'],
    allowInsecureAuth: true,
    authMethods: ['PLAIN', 'LOGIN'],
    disableReverseLookup: true,
    lenientAddressParsing: true,
    size: PUSH_LIMITS.bytes,
    onAuth({ username = '', password }, session, done) {
      const keep = logIn(username, password ?? '');
      if (!keep) return void sleep(WRONG_LOGIN_WAIT_MS).then(() => done(refusal(535, 'Wrong name or password')));
      keepers.set(session, keep);
      done(null, { user: username });
    },
    onData(stream, session, done) {
      receive(stream, keepers.get(session)).then(
        (problem) => done(problem),
        () => done(refusal(451, 'The pictures could not be kept')),
      );
    },
  });
  // A camera that hangs up early is no fault of the server's.
  smtp.on('error', () => undefined);
  return smtp.server;
}

async function receive(stream: AsyncIterable<Buffer>, keep?: Keep): Promise<Error | undefined> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of stream) if ((length += chunk.length) <= PUSH_LIMITS.bytes) chunks.push(chunk);
  if (!keep) return refusal(530, 'Log in first');
  if (length > PUSH_LIMITS.bytes) return refusal(552, 'The message is too large');
  for (const { content } of (await PostalMime.parse(Buffer.concat(chunks))).attachments) {
    const bytes = typeof content === 'string' ? Buffer.from(content) : Buffer.from(new Uint8Array(content));
    if (sniffFormat(bytes)) await keep(bytes);
  }
  return undefined;
}
