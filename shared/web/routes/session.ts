import { Hono } from 'hono';
import { deleteCookie, setCookie } from 'hono/cookie';
import { block } from '../../config/block.js';
import { text } from '../../config/fields.js';
import { signGrant } from '../../domain/grants.js';
import { DAY_MS, SECOND_MS } from '../../util/time.js';
import { accessKeyOf, SESSION_COOKIE } from '../access.js';
import { signInPage } from '../pages/signIn.js';
import { goTo, readBody, type Web } from '../request.js';
import { isRightKey } from '../wrongKeys.js';

const SESSION_MS = 30 * DAY_MS;

const signInSchema = block({ key: text.default(''), back: text.optional() });

export const sessionRoutes = new Hono<Web>()
  .post('/sign-in', async (exchange) => {
    const { key, back } = await readBody(exchange, signInSchema);
    const accessKey = accessKeyOf(exchange);
    if (!isRightKey(exchange, key.trim(), accessKey))
      return exchange.html(signInPage(exchange, 'That is not the key.', back), 401);
    setCookie(exchange, SESSION_COOKIE, signGrant({ to: 'everything' }, exchange.env.nowMs() + SESSION_MS, accessKey), {
      path: '/api',
      maxAge: SESSION_MS / SECOND_MS,
      httpOnly: true,
      // The cookie is Lax and not Strict, so that a link in an email finds its owner signed in.
      sameSite: 'Lax',
      secure: !['127.0.0.1', 'localhost'].includes(new URL(exchange.req.url).hostname),
    });
    return goTo(exchange, back);
  })
  .post('/sign-out', (exchange) => {
    deleteCookie(exchange, SESSION_COOKIE, { path: '/api' });
    exchange.header('Clear-Site-Data', '"cache"');
    return goTo(exchange);
  });
