// The ports of `run` and `dev`, which do for the page what Azure's front end does, and may have a proxy before them.
import type { IncomingMessage } from 'node:http';
import type { ListenAddress } from '../shared/config/listenAddress.js';
import { paths, publicPathOf } from '../shared/domain/reviewPaths.js';
import { PEER_HEADER } from '../shared/web/wrongKeys.js';
import { copyOf, type Handler, LOOPBACK, namesLoopback, serve } from './listen.js';

/** No route has an escape in its path, and a host might decode one into a way out of /api/. */
const PAGE_PATH = /^\/api(\/[\w./-]*)?$/;
const PROXY_HEADER = /^(x-forwarded-.*|x-real-ip|forwarded|via)$/;
const CONNECTION_HEADERS = ['connection', 'expect', 'host', 'keep-alive', 'transfer-encoding', 'upgrade'];
const WRONG_HOST = `This port answers only to ${LOOPBACK}, localhost and the host of WATCHPOST_PUBLIC_URL. Behind a proxy, set WATCHPOST_PUBLIC_URL to the address that the browser shows, and have the proxy pass on the Host header.`;

export interface PageOptions {
  readonly port: number;
  /** Where the page is also opened to the network. */
  readonly listen?: ListenAddress;
  readonly publicUrl?: string;
}

export interface PageServers {
  readonly url: string;
  readonly sharedUrl?: string;
  /** Where links lead. */
  readonly publicUrl: string;
  /** Until this is called, the answer is 503. Routes outside /api/ get `others`, and only from this computer. */
  answerWith(page: Handler, others?: Handler): void;
  close(): Promise<void>;
}

export async function servePage({ port, listen, publicUrl }: PageOptions): Promise<PageServers> {
  const [publicHost, publicPath] = [URL.parse(publicUrl ?? '')?.hostname, publicPathOf(publicUrl)];
  let handlers: { page: Handler; others?: Handler } | undefined;

  async function answer(request: Request, incoming: IncomingMessage, isShared: boolean): Promise<Response> {
    const { hostname, pathname, search } = new URL(request.url);
    if (!isShared && !namesLoopback(request) && hostname !== publicHost)
      return new Response(WRONG_HOST, { status: 421 });
    if (!handlers) return new Response('Watchpost is starting.', { status: 503 });
    // A proxy may strip the public path or not, and may leave a slash of it behind.
    const hasPublicPath =
      `${pathname}/`.startsWith(`${publicPath}/api/`) || `${pathname}/`.replace(/\/+$/, '') === publicPath;
    const path = `/${pathname.slice(hasPublicPath ? publicPath.length : 0).replace(/^\/+/, '')}`;
    if (path === '/') return new Response(null, { status: 302, headers: { Location: publicPath + paths.timeline() } });
    if (!PAGE_PATH.test(path)) {
      if (handlers.others && !isShared && isDirect(request, incoming)) return handlers.others(request);
      const advice = 'If a proxy serves it under a path, put that path in WATCHPOST_PUBLIC_URL.';
      return new Response(`There is nothing at this address. The page is at /api/review. ${advice}`, { status: 404 });
    }
    const headers = headersFor(request, incoming, !isShared || publicUrl !== undefined);
    const response = await handlers.page(copyOf(request, `http://${LOOPBACK}${path}${search}`, headers));
    // Behind a proxy, this would bind every other site of the owner's domain to https.
    response.headers.delete('Strict-Transport-Security');
    return response;
  }

  const own = await serve({ host: LOOPBACK, port }, '--port', (...asked) => answer(...asked, false));
  const shared =
    listen &&
    (await serve(listen, '--listen', (...asked) => answer(...asked, true)).catch(async (error: unknown) => {
      await own.close();
      throw error;
    }));
  return {
    url: own.url,
    sharedUrl: shared?.url,
    publicUrl: publicUrl ?? shared?.url ?? own.url,
    answerWith: (page, others) => void (handlers = { page, others }),
    async close() {
      await Promise.all([own.close(), shared?.close()]);
    },
  };
}

/** By default, nginx shows itself only by speaking HTTP/1.0. */
const isDirect = (request: Request, { httpVersion, headers }: IncomingMessage): boolean =>
  namesLoopback(request) && httpVersion !== '1.0' && !Object.keys(headers).some((name) => PROXY_HEADER.test(name));

/** They say who asks, and under which name. */
function headersFor(request: Request, { socket }: IncomingMessage, mayBeProxied: boolean): Headers {
  const [headers, peer] = [new Headers(request.headers), socket.remoteAddress ?? ''];
  const client = mayBeProxied ? (headers.get('X-Forwarded-For') ?? headers.get('X-Real-IP')) : null;
  headers.set('X-Forwarded-For', client ?? peer);
  headers.set(PEER_HEADER, peer);
  headers.append('X-Forwarded-Host', new URL(request.url).host);
  for (const name of CONNECTION_HEADERS) headers.delete(name);
  return headers;
}
