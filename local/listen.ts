import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { getRequestListener } from '@hono/node-server';
import type { ListenAddress } from '../shared/config/listenAddress.js';
import { codeOf, ConfigError } from '../shared/util/errors.js';

export const LOOPBACK = '127.0.0.1';

export interface Listening {
  readonly url: string;
  readonly port: number;
  close(): Promise<void>;
}

export type Handler = (request: Request) => Response | Promise<Response>;

/** A web page can point its own host name at loopback; its requests still carry that name. */
export const namesLoopback = ({ url }: Request): boolean => [LOOPBACK, 'localhost'].includes(new URL(url).hostname);

/** Serves on loopback only. Port 0 takes any free one. */
export const listen = (handler: Handler, port = 0): Promise<Listening> =>
  serve({ host: LOOPBACK, port }, '--port', (request) =>
    namesLoopback(request)
      ? handler(request)
      : new Response(`This port answers only to ${LOOPBACK} and localhost.`, { status: 421 }),
  );

/** `option` is the one by which the user chooses the address. */
export async function serve(
  { host, port }: ListenAddress,
  option: string,
  handler: (request: Request, incoming: IncomingMessage) => ReturnType<Handler>,
): Promise<Listening> {
  const listener = getRequestListener(
    // The library's request is only a likeness, which `new Request` cannot copy. Hono does that if no length is given.
    (request, { incoming }) => handler(copyOf(request), incoming as IncomingMessage),
    { overrideGlobalObjects: false },
  );
  const server = createServer((request, response) => void listener(request, response));
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new ConfigError(
      `Port ${port} cannot be used on ${host} (${codeOf(error) ?? 'unknown cause'}). Choose another with ${option}.`,
    );
  });
  const name = ['0.0.0.0', '::'].includes(host) ? ownAddress() : host;
  const bound = (server.address() as AddressInfo).port;
  return {
    url: `http://${isIPv6(name) ? `[${name}]` : name}:${bound}`,
    port: bound,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

export function copyOf(request: Request, url = request.url, headers = request.headers): Request {
  const init = { method: request.method, headers, body: request.body, duplex: 'half' };
  return new Request(url, init);
}

const ownAddress = (): string =>
  Object.values(networkInterfaces())
    .flat()
    .find((info) => info?.family === 'IPv4' && !info.internal)?.address ?? LOOPBACK;
