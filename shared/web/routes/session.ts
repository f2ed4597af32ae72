import { Hono } from 'hono';
import { deleteCookie, setCookie } from 'hono/cookie';
import { block } from '../../config/block.js';
import { text } from '../../config/fields.js';
import { signGrant } from '../../domain/grants.js';
import { DAY_MS, SECOND_MS } from '../../util/time.js';
import { accessKeyOf, isRightKey, SESSION_COOKIE } from '../access.js';
import { signInPage } from '../pages/signIn.js';
import { type Exchange, goTo, readBody, type Web } from '../request.js';

const SESSION_MS = 30 * DAY_MS;
/** With no path, a browser takes that of the route's folder: /api, or /api under a proxy's path. */
const COOKIE_PLACE = { path: undefined };

const signInSchema = block({ key: text.default(''), back: text.optional() });

export const sessionRoutes = new Hono<Web>()
  .post('/sign-in', async (exchange) => {
    const { key, back } = await readBody(exchange, signInSchema);
    const accessKey = accessKeyOf(exchange);
    if (!isRightKey(exchange, key.trim()))
      return exchange.html(signInPage(exchange, 'That is not the key.', back), 401);
    setCookie(exchange, SESSION_COOKIE, signGrant({ to: 'everything' }, exchange.env.nowMs() + SESSION_MS, accessKey), {
      ...COOKIE_PLACE,
      maxAge: SESSION_MS / SECOND_MS,
      httpOnly: true,
      // The cookie is Lax and not Strict, so that a link in an email finds its owner signed in.
      sameSite: 'Lax',
      secure: isOverHttps(exchange),
    });
    return goTo(exchange, back);
  })
  .post('/sign-out', (exchange) => {
    deleteCookie(exchange, SESSION_COOKIE, COOKIE_PLACE);
    exchange.header('Clear-Site-Data', '"cache"');
    return goTo(exchange);
  });

/** A proxy may take https and pass on http, so the browser's word counts first. Azure takes only https. */
function isOverHttps({ req }: Exchange): boolean {
  const scheme = URL.parse(req.header('Origin') ?? '')?.protocol ?? req.header('X-Forwarded-Proto');
  return scheme?.startsWith('https') ?? !['127.0.0.1', 'localhost'].includes(new URL(req.url).hostname);
}
