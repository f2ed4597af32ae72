import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { codeOf, ConfigError } from '../shared/util/errors.js';

export const LOOPBACK = '127.0.0.1';

export interface Listening {
  readonly url: string;
  readonly port: number;
  close(): Promise<void>;
}

type Handler = (request: Request) => Response | Promise<Response>;

/** Serves on loopback only. Port 0 takes any free one. */
export async function listen(handler: Handler, port = 0): Promise<Listening> {
  // A web page can point its own host name at loopback; its requests still carry that name.
  const guarded: Handler = (request) =>
    [LOOPBACK, 'localhost'].includes(new URL(request.url).hostname)
      ? handler(request)
      : new Response(null, { status: 421 });
  const listener = getRequestListener(guarded, { overrideGlobalObjects: false });
  const server = createServer((request, response) => {
    // Azure's front end names the client in the same way.
    if (!request.headers['x-forwarded-for'])
      request.rawHeaders.push('x-forwarded-for', request.socket.remoteAddress ?? '');
    void listener(request, response);
  });
  try {
    await once(server.listen(port, LOOPBACK), 'listening');
  } catch (error) {
    throw new ConfigError(
      `Port ${port} cannot be used (${codeOf(error) ?? 'unknown cause'}). Choose another with --port.`,
    );
  }
  const bound = (server.address() as AddressInfo).port;
  return { url: `http://${LOOPBACK}:${bound}`, port: bound, close: () => close(server) };
}

async function close(server: Server): Promise<void> {
  server.close().closeAllConnections();
  await once(server, 'close');
}
