import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import type { ListenAddress } from '../../shared/config/listenAddress.js';
import { plainAddress } from '../../shared/protocols/ftp/dataConnection.js';
import type { Client } from '../../shared/protocols/textServer.js';
import { codeOf } from '../../shared/util/errors.js';
import type { Trouble } from '../trouble.js';

/** `bytes` is for a picture or an email. */
export const PUSH_LIMITS = { bytes: 20e6, connections: 32, connectionsOfOneAddress: 16 };

interface Session {
  readonly client: Client<unknown>;
  readonly run: () => Promise<void>;
}

export interface Listener {
  /** Its key under `listen`. */
  readonly key: string;
  readonly address: ListenAddress;
  /** Hears why the port cannot be used, for as long as that lasts. */
  readonly trouble: Trouble;
  readonly open: (socket: Socket, from: string) => Session;
  /** Hears of the address whose connection was refused, or closed to make room. */
  readonly onFull: (from: string, outcome: 'refused' | 'closed') => void;
}

const PORT_ADVICE: Readonly<Record<string, string>> = {
  EADDRINUSE: 'Stop the program that has it, or choose another.',
  EADDRNOTAVAIL: 'This computer has no such address just now. 0.0.0.0 stands for all that it has.',
  EACCES: 'Choose one from 1024 up, or install the unit of "watchpost service" again, which then allows this one.',
};

/** Starts a server that keeps to the limits, and tries again until it has its port. Returns how to stop it. */
export async function serve({ key, address, trouble, open, onFull }: Listener): Promise<() => Promise<void>> {
  const { host, port } = address;
  const addressesByClient = new Map<Client<unknown>, string>();

  /** An idle connection gives up its place: one that has not logged in first, and of the address that has the most. */
  function makeRoomFor(from: string): boolean {
    const all = [...addressesByClient];
    const of = (one: string): typeof all => all.filter(([, other]) => other === one);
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
  const tryPort = (): Promise<void> =>
    once(server.listen(port, host), 'listening').then(
      () => trouble.clear(),
      (error: unknown) => {
        const code = codeOf(error) ?? 'unknown cause';
        const cause = `listen.${key}: ${host}, port ${port} cannot be used (${code}), and is tried again.`;
        trouble.report(`${cause} ${PORT_ADVICE[code] ?? ''}`.trim());
      },
    );
  const stopping = new AbortController();
  async function keepTrying(): Promise<void> {
    while (!server.listening) {
      await trouble.backOff(stopping.signal);
      if (stopping.signal.aborted) return;
      await tryPort();
    }
  }
  await tryPort();
  const trying = keepTrying();
  return async () => {
    stopping.abort();
    await trying;
    const closed = once(server.close(), 'close');
    for (const { socket } of addressesByClient.keys()) socket.destroy();
    await closed;
  };
}
