import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { type AddressInfo, connect, createServer as createTcpServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { codeOf } from '../../shared/util/errors.js';
import { claim } from './scratch.js';

/** An HTTP server on loopback for the length of the test. Returns its address. */
export async function serve(listener: RequestListener) {
  const server = createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** Below the ports that the system hands out, so that no connection or other server takes one by chance. */
const PORTS = { first: 12_000, end: 32_000 };

/** A port on which nothing listens, and which no other test of this run is given. */
export async function freePort(): Promise<number> {
  const port = randomInt(PORTS.first, PORTS.end);
  if (!claim(`port${port}`)) return freePort();
  const server = createTcpServer();
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE') return freePort();
    throw error;
  }
  await once(server.close(), 'close');
  return port;
}

export const deadAddress = async () => `http://127.0.0.1:${await freePort()}`;

export const isListening = (port: number) => {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect').then(
    () => Boolean(socket.destroy()),
    () => false,
  );
};
