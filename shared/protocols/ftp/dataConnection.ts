import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { withTimeout } from '../../util/timeout.js';

const TIMEOUT_MS = 30_000;

/** The way to the data connection of the next transfer. It leads only to the client's own address. */
export interface DataWay {
  open(): Promise<Socket>;
  close(): void;
}

export const plainAddress = (address = ''): string => address.replace(/^::ffff:/, '');

export interface PortRange {
  readonly first: number;
  readonly last: number;
}

/** Passive mode: the client connects to a port of ours. Nothing if no port of the range is free. */
export async function passiveWay(
  control: Socket,
  range?: PortRange,
): Promise<(DataWay & { readonly port: number }) | undefined> {
  const server = createServer();
  const closed = new AbortController();
  let data: Socket | undefined;
  server.on('connection', (socket) => {
    socket.on('error', () => undefined);
    if (data || plainAddress(socket.remoteAddress) !== plainAddress(control.remoteAddress))
      return void socket.destroy();
    data = socket;
    server.close().emit('client');
  });
  if (!(await listenWithin(server, plainAddress(control.localAddress), range))) return undefined;
  return {
    port: (server.address() as AddressInfo).port,
    async open() {
      while (!data) await withTimeout(once(server, 'client', { signal: closed.signal }), TIMEOUT_MS, 'It timed out.');
      return withDeadline(data);
    },
    close() {
      closed.abort();
      server.close();
      data?.destroy();
    },
  };
}

/** Begins at a random port, so that a late connection for one transfer seldom meets the next. */
async function listenWithin(
  server: Server,
  host: string,
  { first, last }: PortRange = { first: 0, last: 0 },
): Promise<boolean> {
  const count = last - first + 1;
  const start = randomInt(count);
  for (let nth = 0; nth < count; nth++) {
    const isFree = await once(server.listen(first + ((start + nth) % count), host), 'listening').catch(() => false);
    if (isFree) return true;
  }
  return false;
}

/** Active mode: we connect to a port of the client's. The address that it names is ignored, or it could aim us at others. */
export function activeWay(control: Socket, port: number): DataWay {
  let data: Socket | undefined;
  return {
    async open() {
      data = withDeadline(
        connect({ host: plainAddress(control.remoteAddress), port, localAddress: plainAddress(control.localAddress) }),
      );
      await once(
        data.on('error', () => undefined),
        'connect',
      );
      return data;
    },
    close: () => data?.destroy(new Error('It was closed.')),
  };
}

const withDeadline = (socket: Socket): Socket =>
  socket.setTimeout(TIMEOUT_MS, () => socket.destroy(new Error('It timed out.')));
