import { getCookie } from 'hono/cookie';
import { createMiddleware } from 'hono/factory';
import { type Grant, isSameSecret, readGrant } from '../domain/grants.js';
import { type Exchange, refuse, type Web } from './request.js';

export const SESSION_COOKIE = 'watchpost_session';
export const SIGN_IN_NEEDED = 'The access key is needed.';

export function accessKeyOf({ env }: Exchange): string {
  return (
    env.settings.WATCHPOST_ACCESS_KEY ??
    refuse(401, 'The review page is shut. To open it, set WATCHPOST_ACCESS_KEY to 16 or more random characters.')
  );
}

/** Finds out who asks. Each route then says whom it serves. */
export const identify = createMiddleware<Web>(async (exchange, next) => {
  const key = accessKeyOf(exchange);
  const grantIn = (token = ''): Grant | undefined => readGrant(token, exchange.env.nowMs(), key);
  const bearer = bearerOf(exchange);
  const isOwner =
    bearer === undefined
      ? grantIn(getCookie(exchange, SESSION_COOKIE))?.to === 'everything'
      : isSameSecret(bearer, key);
  exchange.set('isOwner', isOwner);
  exchange.set('link', grantIn(exchange.req.query('token')));
  await next();
});

/** Another site can make a browser post a form with its cookie, but cannot add a header or hide where it came from. */
export const refuseCrossSite = createMiddleware<Web>(async (exchange, next) => {
  const { req } = exchange;
  const [site, origin] = [req.header('Sec-Fetch-Site'), req.header('Origin')];
  const isBrowser = (site ?? origin ?? req.header('Cookie')) !== undefined;
  const isOwnPage = site ? site === 'same-origin' : URL.parse(origin ?? '')?.host === new URL(req.url).host;
  if (req.method === 'POST' && isBrowser && !isOwnPage && bearerOf(exchange) === undefined) {
    refuse(403, 'This request came from another site.');
  }
  await next();
});

export const ownerOnly = createMiddleware<Web>(async (exchange, next) => {
  admit(exchange, () => false);
  await next();
});

/** Lets in the owner, and the holder of a link that `fits`. */
export function admit(exchange: Exchange, fits: (link: Grant) => boolean): void {
  const { isOwner, link } = exchange.var;
  if (!isOwner && !(link && fits(link))) refuseEntry(exchange);
}

export function refuseEntry({ req }: Exchange): never {
  return refuse(401, req.query('token') ? 'This link has expired, or is not one for this page.' : SIGN_IN_NEEDED);
}

const bearerOf = ({ req }: Exchange): string | undefined =>
  /^Bearer +(.+)$/i.exec(req.header('Authorization') ?? '')?.[1];
