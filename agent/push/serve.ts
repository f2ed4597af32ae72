import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import type { ListenAddress } from '../../shared/config/listenAddress.js';
import { plainAddress } from '../../shared/protocols/ftp/dataConnection.js';
import type { Client } from '../../shared/protocols/textServer.js';
import { codeOf, ConfigError } from '../../shared/util/errors.js';

/** Each connection may hold one picture or message in memory. */
export const PUSH_LIMITS = { bytes: 20e6, connections: 32, connectionsOfOneAddress: 16 };

interface Session {
  readonly client: Client<unknown>;
  readonly run: () => Promise<void>;
}

export interface Listener {
  /** Its key under `listen`. */
  readonly key: string;
  readonly address: ListenAddress;
  readonly open: (socket: Socket, from: string) => Session;
  /** Hears of the address whose connection was refused, or closed to make room. */
  readonly onFull: (from: string, outcome: 'refused' | 'closed') => void;
}

/** Starts a server that keeps to the limits. Returns how to stop it. */
export async function serve({ key, address: { host, port }, open, onFull }: Listener): Promise<() => Promise<void>> {
  const addressesByClient = new Map<Client<unknown>, string>();

  /** An idle connection gives up its place: one that has not logged in first, and of the address that has the most. */
  function makeRoomFor(from: string): boolean {
    const all = [...addressesByClient];
    const of = (address: string): typeof all => all.filter(([, other]) => other === address);
    const rivals = of(from).length >= PUSH_LIMITS.connectionsOfOneAddress ? of(from) : all;
    if (rivals === all && all.length < PUSH_LIMITS.connections) return true;
    const [idlest] = rivals
      .filter(([client]) => !client.user || client.idleSinceMs < Infinity)
      .sort(
        ([a, fromA], [b, fromB]) =>
          Number(a.user !== undefined) - Number(b.user !== undefined) ||
          of(fromB).length - of(fromA).length ||
          a.idleSinceMs - b.idleSinceMs,
      );
    onFull(idlest?.[1] ?? from, idlest ? 'closed' : 'refused');
    idlest?.[0].socket.destroy();
    return idlest !== undefined && addressesByClient.delete(idlest[0]);
  }

  // A client may send all that it has to say and close its side, and still read the answers.
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    const from = plainAddress(socket.on('error', () => undefined).remoteAddress);
    if (!makeRoomFor(from)) return void socket.end('421 Too many connections.\r\n', () => socket.destroy());
    const { client, run } = open(socket, from);
    addressesByClient.set(client, from);
    void client.serve(run).finally(() => addressesByClient.delete(client));
  });
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new ConfigError(`listen.${key}: ${host}, port ${port} cannot be used (${codeOf(error) ?? 'unknown cause'}).`);
  });
  return async () => {
    const closed = once(server.close(), 'close');
    for (const { socket } of addressesByClient.keys()) socket.destroy();
    await closed;
  };
}
