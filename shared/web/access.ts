import { getCookie } from 'hono/cookie';
import { createMiddleware } from 'hono/factory';
import { type Grant, isSameSecret, readGrant } from '../auth/grants.js';
import { refuse, type Visit, type Web } from './request.js';

export const SESSION_COOKIE = 'watchpost_session';
export const SIGN_IN_NEEDED = 'The access key is needed.';

export function accessKeyOf({ env }: Visit): string {
  return (
    env.settings.WATCHPOST_ACCESS_KEY ??
    refuse(401, 'The review page is shut. To open it, set WATCHPOST_ACCESS_KEY to 16 or more random characters.')
  );
}

/** Finds out who asks. Each route then says whom it serves. */
export const identify = createMiddleware<Web>(async (visit, next) => {
  const key = accessKeyOf(visit);
  const grantIn = (token = ''): Grant | undefined => readGrant(token, visit.env.nowMs(), key);
  const bearer = bearerOf(visit);
  const isOwner =
    bearer === undefined ? grantIn(getCookie(visit, SESSION_COOKIE))?.to === 'everything' : isSameSecret(bearer, key);
  visit.set('isOwner', isOwner);
  visit.set('link', grantIn(visit.req.query('token')));
  await next();
});

/** Another site can make a browser post a form with its cookie, but cannot add a header or hide where it came from. */
export const refuseCrossSite = createMiddleware<Web>(async (visit, next) => {
  const { req } = visit;
  const [site, origin] = [req.header('Sec-Fetch-Site'), req.header('Origin')];
  const isBrowser = (site ?? origin ?? req.header('Cookie')) !== undefined;
  const isOwnPage = site ? site === 'same-origin' : URL.parse(origin ?? '')?.host === new URL(req.url).host;
  if (req.method === 'POST' && isBrowser && !isOwnPage && bearerOf(visit) === undefined) {
    refuse(403, 'This request came from another site.');
  }
  await next();
});

export const ownerOnly = createMiddleware<Web>(async (visit, next) => {
  admit(visit, () => false);
  await next();
});

/** Lets in the owner, and the holder of a link that `fits`. */
export function admit(visit: Visit, fits: (link: Grant) => boolean): void {
  const { isOwner, link } = visit.var;
  if (!isOwner && !(link && fits(link))) refuseEntry(visit);
}

export function refuseEntry({ req }: Visit): never {
  return refuse(401, req.query('token') ? 'This link has expired, or is not one for this page.' : SIGN_IN_NEEDED);
}

const bearerOf = ({ req }: Visit): string | undefined => /^Bearer +(.+)$/i.exec(req.header('Authorization') ?? '')?.[1];
