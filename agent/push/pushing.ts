import { once } from 'node:events';
import type { Server, Socket } from 'node:net';
import type { ListenAddress } from '../../shared/config/listenAddress.js';
import { codeOf, ConfigError } from '../../shared/util/errors.js';

/** Each connection may hold one picture or message in memory. */
export const PUSH_LIMITS = { bytes: 20e6, connections: 32, connectionsOfOneAddress: 16 };

/** Resolves once a picture is safe on disk. */
export type Keep = (picture: Buffer) => Promise<void>;

/** Returns where that camera's pictures go, or nothing for a wrong login. */
export type CameraLogin = (username: string, password: string) => Keep | undefined;

/** Holds a server to the limits, and starts it. Returns how to stop it. */
export async function serve(server: Server, key: string, { host, port }: ListenAddress): Promise<() => Promise<void>> {
  const sockets = new Set<Socket>();
  server.maxConnections = PUSH_LIMITS.connections;
  server.on('connection', (socket: Socket) => {
    const neighbours = [...sockets].filter(({ remoteAddress }) => remoteAddress === socket.remoteAddress);
    sockets.add(socket.once('close', () => sockets.delete(socket)));
    // One device must not take the places of all the others.
    if (neighbours.length >= PUSH_LIMITS.connectionsOfOneAddress) socket.destroy();
  });
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new ConfigError(`listen.${key}: ${host}, port ${port} cannot be used (${codeOf(error) ?? 'unknown cause'}).`);
  });
  return async () => {
    server.close();
    for (const socket of sockets) socket.destroy();
    await once(server, 'close');
  };
}
