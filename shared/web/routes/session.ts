import { Hono } from 'hono';
import { deleteCookie, setCookie } from 'hono/cookie';
import { isSameSecret, signGrant } from '../../auth/grants.js';
import { block } from '../../config/block.js';
import { text } from '../../config/fields.js';
import { DAY_MS, SECOND_MS } from '../../util/time.js';
import { accessKeyOf, SESSION_COOKIE } from '../access.js';
import { signInPage } from '../pages/gate.js';
import { goTo, readBody, type Web } from '../request.js';

const SESSION_MS = 30 * DAY_MS;

const signInSchema = block({ key: text.default(''), back: text.optional() });

export const sessionRoutes = new Hono<Web>()
  .post('/sign-in', async (visit) => {
    const { key, back } = await readBody(visit, signInSchema);
    const accessKey = accessKeyOf(visit);
    if (!isSameSecret(key.trim(), accessKey)) return visit.html(signInPage(visit, 'That is not the key.', back), 401);
    setCookie(visit, SESSION_COOKIE, signGrant({ to: 'everything' }, visit.env.nowMs() + SESSION_MS, accessKey), {
      path: '/api',
      maxAge: SESSION_MS / SECOND_MS,
      httpOnly: true,
      // Not Strict, so that a link in an email finds its owner signed in.
      sameSite: 'Lax',
      secure: !['127.0.0.1', 'localhost'].includes(new URL(visit.req.url).hostname),
    });
    return goTo(visit, back);
  })
  .post('/sign-out', (visit) => {
    deleteCookie(visit, SESSION_COOKIE, { path: '/api' });
    visit.header('Clear-Site-Data', '"cache"');
    return goTo(visit);
  });
