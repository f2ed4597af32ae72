import { unescape } from 'node:querystring';
import { Webhook } from 'standardwebhooks';
import { type WebhookChannelConfig, webhookSecret } from '../../config/channelSchema.js';
import { httpUrl } from '../../config/fields.js';
import { expandAs } from '../../config/references.js';
import type { Message } from '../../domain/message.js';
import { SECOND_MS } from '../../util/time.js';
import type { Accepted, Attempt, Channel, ChannelContext } from '../channel.js';
import { leadsToLoopback } from '../links.js';
import { type Answer, basicAuthorization, explainRefusal, post } from '../post.js';
import { pushPictureOf } from '../pushPicture.js';
import { discordFormOf, isChat, isDiscord, retryAfterUnitMs } from './discord.js';
import { payloadOf } from './payload.js';

const HOME_ASSISTANT_DOUBT =
  'That is no proof: Home Assistant answers 200 to an unknown webhook id too. See that its automation ran.';

export function webhookChannel(config: WebhookChannelConfig, context: ChannelContext): Channel {
  const { environment, timezone } = context;
  const url = new URL(expandAs(httpUrl, 'webhook', config.webhook, environment));
  const secret =
    config.secret === undefined ? undefined : expandAs(webhookSecret, 'secret', config.secret, environment);
  const login = (url.username || url.password) && {
    username: unescape(url.username),
    password: unescape(url.password),
  };
  url.username = url.password = '';

  const authorization = login ? basicAuthorization(login) : undefined;
  const asked = {
    url,
    secrets: [login ? login.password : undefined, authorization],
    advice: 'Check the address and the secret.',
  };
  // Without this, Discord says yes before it has tried.
  if (isDiscord(url)) url.searchParams.set('wait', 'true');

  const postBody = (body: string | FormData, headers: Record<string, string> = {}): Promise<Answer> =>
    post(url, { ...headers, ...(authorization && { Authorization: authorization }) }, body, config.timeout);

  async function sendToDiscord(message: Message, attempt: Attempt): Promise<Accepted> {
    const picture = await pushPictureOf(message, context);
    const first = await postBody(discordFormOf(message, picture, timezone, attempt));
    // It may refuse a picture for its size or its content. The alert must go all the same.
    const hasRefusedPicture = picture !== undefined && [400, 413].includes(first.status);
    const answer = hasRefusedPicture ? await postBody(discordFormOf(message, undefined, timezone, attempt)) : first;
    if (!answer.ok) throw explainRefusal(answer, asked, attempt.nowMs, retryAfterUnitMs(url, answer));
    return hasRefusedPicture ? { remark: 'Discord did not take the picture.' } : {};
  }

  async function sendJson(message: Message, attempt: Attempt): Promise<Accepted> {
    const body = JSON.stringify(payloadOf(message, timezone, attempt));
    const answer = await postBody(body, {
      'Content-Type': 'application/json',
      ...standardHeaders(attempt.id, attempt.nowMs, body, secret),
    });
    if (!answer.ok) throw explainRefusal(answer, asked, attempt.nowMs, retryAfterUnitMs(url, answer));
    return attempt.isTest && url.pathname.includes('/api/webhook/') ? { remark: HOME_ASSISTANT_DOUBT } : {};
  }

  return {
    send(message, attempt) {
      const links = attempt.links && isChat(url) && leadsToLoopback(attempt.links.view) ? undefined : attempt.links;
      return (isDiscord(url) ? sendToDiscord : sendJson)(message, { ...attempt, links });
    },
  };
}

/** The headers of Standard Webhooks. Its signature joins its parts with full stops, so the id may hold none. */
function standardHeaders(deliveryId: string, nowMs: number, body: string, secret?: Buffer): Record<string, string> {
  const id = deliveryId.replaceAll('.', '_');
  return {
    'webhook-id': id,
    'webhook-timestamp': String(Math.floor(nowMs / SECOND_MS)),
    ...(secret && { 'webhook-signature': new Webhook(secret, { format: 'raw' }).sign(id, new Date(nowMs), body) }),
  };
}
