import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { SMTPServer, type SMTPServerOptions } from 'smtp-server';

/** An SMTP server on loopback, without TLS unless `options` give it, that answers as they say. */
export async function startSmtpServer(options: SMTPServerOptions) {
  const server = new SMTPServer({
    authOptional: true,
    allowInsecureAuth: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 1,
    ...options,
  });
  const socket = server.on('error', () => undefined).listen(0, '127.0.0.1');
  await once(socket, 'listening');
  return { port: (socket.address() as AddressInfo).port, close: () => server.close() };
}

export const refusal = (responseCode: number, text = 'Simulated') => Object.assign(new Error(text), { responseCode });
