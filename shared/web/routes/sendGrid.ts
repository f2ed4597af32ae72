import { Hono } from 'hono';
import { bouncesIn, isFromSendGrid } from '../../notify/email/eventWebhook.js';
import { recordBounce } from '../../pipeline/delivery/recordBounce.js';
import { parseJson, refuse, type Web } from '../request.js';

export const sendGridRoutes = new Hono<Web>().post('/sendgrid/events', async (exchange) => {
  const { env, req } = exchange;
  const key = env.settings.WATCHPOST_SENDGRID_WEBHOOK_KEY;
  const body = Buffer.from(await req.arrayBuffer());
  if (!key || !isFromSendGrid(body, req.raw.headers, key, env.nowMs())) refuse(401, 'The signature is not valid.');

  const results: boolean[] = [];
  for (const bounce of bouncesIn(parseJson(body.toString()))) results.push(await recordBounce(env, bounce));
  return results.every(Boolean) ? exchange.body(null, 204) : refuse(503, 'Try again later.');
});
