import { unescape } from 'node:querystring';
import { Webhook } from 'standardwebhooks';
import { type WebhookChannelConfig, webhookSecret } from '../../config/channelSchema.js';
import { httpUrl } from '../../config/fields.js';
import { expandAs } from '../../config/references.js';
import { SECOND_MS } from '../../util/time.js';
import type { Channel, ChannelContext } from '../channel.js';
import { basicAuthorization, explainRefusal, post } from '../post.js';
import { payloadOf } from './payload.js';

export function webhookChannel(config: WebhookChannelConfig, { environment, timezone }: ChannelContext): Channel {
  const url = new URL(expandAs(httpUrl, 'webhook', config.webhook, environment));
  const secret =
    config.secret === undefined ? undefined : expandAs(webhookSecret, 'secret', config.secret, environment);
  const login = (url.username || url.password) && {
    username: unescape(url.username),
    password: unescape(url.password),
  };
  url.username = url.password = '';

  return {
    async send(message, attempt) {
      const { id, nowMs } = attempt;
      const body = JSON.stringify(payloadOf(message, timezone, attempt));
      const headers = {
        'Content-Type': 'application/json',
        ...(login && { Authorization: basicAuthorization(login) }),
        ...standardHeaders(id, nowMs, body, secret),
      };
      const response = await post(url, headers, body, config.timeout);
      await response.body?.cancel().catch(() => undefined);
      if (!response.ok) throw explainRefusal(response, url.host, nowMs, 'Check the address and the secret.');
      return {};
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
