import type { MiddlewareHandler } from 'hono';
import { publicPathOf } from '../domain/reviewPaths.js';

/** Text cannot pass for one of these, since its quotes are escaped. A form's `back` field keeps the route's own path. */
const ADDRESS_IN_PAGE = /(\s(?:href|src|action|formaction|data-[a-z]+)=")\/api\//g;

/**
 * If the public address has a path, makes the addresses in a page or a redirect relative. They then hold both with and
 * without the proxy, whose requests may look like any other.
 */
export const underPublicPath =
  (publicUrl: string | undefined): MiddlewareHandler =>
  async (exchange, next) => {
    await next();
    if (!publicPathOf(publicUrl)) return;
    const api = `./${'../'.repeat(new URL(exchange.req.url).pathname.split('/').length - 2)}api/`;
    const { res } = exchange;
    const location = res.headers.get('Location');
    if (location) exchange.header('Location', location.replace(/^\/api\//, api));
    else if (res.headers.get('Content-Type')?.startsWith('text/html'))
      exchange.res = new Response((await res.text()).replace(ADDRESS_IN_PAGE, `$1${api}`), res);
  };
