import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import type { ListenAddress } from '../shared/config/listenAddress.js';
import { paths } from '../shared/domain/reviewPaths.js';
import { codeOf, ConfigError } from '../shared/util/errors.js';
import { LOOPBACK } from './listen.js';

export interface SharedPage {
  readonly url: string;
  forwardTo(hostUrl: string): void;
  close(): Promise<void>;
}

/** Opens the review page and its API to the network. The host's other routes need no key, so they stay on loopback. */
export async function sharePage({ host, port }: ListenAddress): Promise<SharedPage> {
  let target: URL | undefined;
  const server = createServer((request, response) => {
    const { method, headers, socket } = request;
    const { pathname = '', search = '' } = URL.parse(request.url ?? '', 'http://page') ?? {};
    // No route has an escape in its path, and a host might decode one into a way out of /api/.
    const isOfThePage = /^\/api(\/[\w./-]*)?$/.test(pathname);
    if (pathname === '/') return void response.writeHead(302, { Location: paths.timeline() }).end();
    if (!isOfThePage || !target) return void response.writeHead(target ? 404 : 503).end();
    const passed = {
      ...headers,
      host: target.host,
      'x-forwarded-for': socket.remoteAddress,
      // The page takes posts only from its own origin, which for it is the host's.
      ...(headers.origin === `http://${headers.host ?? ''}` && { origin: target.origin }),
    };
    const onward = forward(new URL(pathname + search, target), { method, headers: passed }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers)),
    );
    request.pipe(onward.on('error', () => response.destroy()));
  });
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new ConfigError(`--listen: ${host}, port ${port} cannot be used (${codeOf(error) ?? 'unknown cause'}).`);
  });
  const name = ['0.0.0.0', '::'].includes(host) ? ownAddress() : host;
  return {
    url: `http://${isIPv6(name) ? `[${name}]` : name}:${(server.address() as AddressInfo).port}`,
    forwardTo: (hostUrl) => void (target = new URL(hostUrl)),
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

const ownAddress = (): string =>
  Object.values(networkInterfaces())
    .flat()
    .find((info) => info?.family === 'IPv4' && !info.internal)?.address ?? LOOPBACK;
