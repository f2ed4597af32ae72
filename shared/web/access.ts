import type { MiddlewareHandler } from 'hono';
import { getCookie } from 'hono/cookie';
import { createMiddleware } from 'hono/factory';
import { type Grant, readGrant } from '../domain/grants.js';
import { isEventId } from '../storage/names.js';
import type { Store } from '../storage/store.js';
import { type Exchange, refuse, type Web } from './request.js';
import { WrongKeys } from './wrongKeys.js';

export const SESSION_COOKIE = 'watchpost_session';
export const SIGN_IN_NEEDED = 'The access key is needed.';

export function accessKeyOf({ env }: Exchange): string {
  return (
    env.settings.WATCHPOST_ACCESS_KEY ??
    refuse(401, 'The review page is shut. To open it, set WATCHPOST_ACCESS_KEY to 16 or more random characters.')
  );
}

const wrongKeysByStore = new WeakMap<Store, WrongKeys>();

/** Each instance counts wrong keys for itself. */
export function isRightKey(exchange: Exchange, given: string): boolean {
  const { store, steadyMs } = exchange.env;
  const wrongKeys = wrongKeysByStore.get(store) ?? new WrongKeys(steadyMs);
  wrongKeysByStore.set(store, wrongKeys);
  return wrongKeys.isRight(exchange, given, accessKeyOf(exchange));
}

/** Finds out who asks. Each route then says whom it serves. */
export const identify = createMiddleware<Web>(async (exchange, next) => {
  const key = accessKeyOf(exchange);
  const grantIn = (token = ''): Grant | undefined => readGrant(token, exchange.env.nowMs(), key);
  const bearer = bearerOf(exchange);
  const isOwner =
    bearer === undefined
      ? grantIn(getCookie(exchange, SESSION_COOKIE))?.to === 'everything'
      : isRightKey(exchange, bearer);
  exchange.set('isOwner', isOwner);
  exchange.set('link', grantIn(exchange.req.query('token')));
  await next();
});

/** Another site can make a browser post a form with its cookie, but cannot add a header or hide where it came from. */
export const refuseCrossSite = createMiddleware<Web>(async (exchange, next) => {
  const { req } = exchange;
  const [site, origin] = [req.header('Sec-Fetch-Site'), req.header('Origin')];
  const isBrowser = (site ?? origin ?? req.header('Cookie')) !== undefined;
  const isOwnPage = site ? site === 'same-origin' : isOwnOrigin(exchange, origin);
  if (req.method === 'POST' && isBrowser && !isOwnPage && bearerOf(exchange) === undefined) {
    const advice = 'If a proxy serves this page, set WATCHPOST_PUBLIC_URL to the address that the browser shows.';
    refuse(403, `This request came from another site.${site ? '' : ` ${advice}`}`);
  }
  await next();
});

/** Over http, a browser tells only the page's origin, which a proxy does not change as it may the host. */
function isOwnOrigin({ req, env }: Exchange, origin = ''): boolean {
  const hosts = [new URL(req.url).host, ...(req.header('X-Forwarded-Host')?.split(/\s*,\s*/) ?? [])];
  const publicOrigin = URL.parse(env.settings.WATCHPOST_PUBLIC_URL ?? '')?.origin;
  return origin === publicOrigin || hosts.some((host) => host === URL.parse(origin)?.host);
}

export const ownerOnly = createMiddleware<Web>(async (exchange, next) => {
  if (!exchange.var.isOwner) refuseEntry(exchange);
  await next();
});

/** Lets in the owner, and the holder of a link to the event in the address or to another of its visit. */
export const viewerOnly = createMiddleware<Web>(async (exchange, next) => {
  const { isOwner, link } = exchange.var;
  const id = exchange.req.param('id') ?? '';
  if (!isOwner && !(link?.to === 'view' && (await isOfOneVisit(exchange.env.store, link.event, id))))
    refuseEntry(exchange);
  await next();
});

/** Also lets in the holder of a link that opens just the one picture or animation in the address. */
export const viewerOrLinkTo = (to: 'picture' | 'preview'): MiddlewareHandler<Web> =>
  createMiddleware<Web>((exchange, next) => {
    const { link } = exchange.var;
    return link?.to === to && link.event === exchange.req.param('id') ? next() : viewerOnly(exchange, next);
  });

async function isOfOneVisit(store: Store, linkedId: string, askedId: string): Promise<boolean> {
  if (linkedId === askedId) return true;
  if (!isEventId(askedId)) return false;
  const [linked, asked] = await Promise.all([store.readEvent(linkedId), store.readEvent(askedId)]);
  if (linked?.visit === undefined) return false;
  // The still from before a parcel may be of an earlier visit too.
  return linked.visit === asked?.visit || ((await store.visits.read(linked.visit))?.stills.includes(askedId) ?? false);
}

export function refuseEntry({ req }: Exchange): never {
  return refuse(401, req.query('token') ? 'This link has expired, or is not one for this page.' : SIGN_IN_NEEDED);
}

export const bearerOf = ({ req }: Pick<Exchange, 'req'>): string | undefined =>
  /^Bearer +(.+)$/i.exec(req.header('Authorization') ?? '')?.[1];
