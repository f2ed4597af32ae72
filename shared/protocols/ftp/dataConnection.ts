import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

const TIMEOUT_MS = 30_000;

/** The way to the data connection of the next transfer. It leads only to the client's own address. */
export interface DataWay {
  open(): Promise<Socket>;
  close(): void;
}

export const plainAddress = (address = ''): string => address.replace(/^::ffff:/, '');

/** Passive mode: the client connects to a port of ours. */
export async function passiveWay(control: Socket): Promise<DataWay & { readonly port: number }> {
  const server = createServer();
  let data: Socket | undefined;
  server.on('connection', (socket) => {
    socket.on('error', () => undefined);
    if (data || plainAddress(socket.remoteAddress) !== plainAddress(control.remoteAddress))
      return void socket.destroy();
    data = socket;
    server.close().emit('client');
  });
  await once(server.listen(0, plainAddress(control.localAddress)), 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    async open() {
      while (!data) await once(server, 'client', { signal: AbortSignal.timeout(TIMEOUT_MS) });
      return withDeadline(data);
    },
    close() {
      server.close();
      data?.destroy();
    },
  };
}

/** Active mode: we connect to a port of the client's. The address that it names is ignored, or it could aim us at others. */
export function activeWay(control: Socket, port: number): DataWay {
  let data: Socket | undefined;
  return {
    async open() {
      data = withDeadline(
        connect({ host: plainAddress(control.remoteAddress), port, localAddress: plainAddress(control.localAddress) }),
      );
      await once(data, 'connect');
      return data.on('error', () => undefined);
    },
    close: () => data?.destroy(),
  };
}

const withDeadline = (socket: Socket): Socket =>
  socket.setTimeout(TIMEOUT_MS, () => socket.destroy(new Error('It timed out.')));
