import { unescape } from 'node:querystring';
import { Webhook } from 'standardwebhooks';
import { type WebhookChannelConfig, webhookSecret } from '../../config/channelSchema.js';
import { httpUrl } from '../../config/fields.js';
import { expandAs } from '../../config/references.js';
import { codeOf, messageOf } from '../../util/errors.js';
import { formatDuration, SECOND_MS } from '../../util/time.js';
import { type Channel, type ChannelContext, SendError } from '../channel.js';
import { payloadOf } from './payload.js';

/** Only the host appears in a message: the rest of a webhook's address is its password. */
export function webhookChannel(config: WebhookChannelConfig, { environment, timezone }: ChannelContext): Channel {
  const url = new URL(expandAs(httpUrl, 'webhook', config.webhook, environment));
  const secret =
    config.secret === undefined ? undefined : expandAs(webhookSecret, 'secret', config.secret, environment);
  const login =
    (url.username || url.password) && Buffer.from(unescape(`${url.username}:${url.password}`)).toString('base64');
  url.username = url.password = '';

  return {
    async send(message, attempt) {
      const { id, nowMs } = attempt;
      const body = JSON.stringify(payloadOf(message, timezone, attempt));
      const headers = {
        'Content-Type': 'application/json',
        'User-Agent': 'Watchpost',
        ...(login && { Authorization: `Basic ${login}` }),
        ...standardHeaders(id, nowMs, body, secret),
      };
      const signal = AbortSignal.timeout(config.timeout);
      const response = await fetch(url, { method: 'POST', headers, body, signal, redirect: 'manual' }).catch(
        (error: unknown) => {
          if (signal.aborted)
            throw new SendError(`${url.host} did not answer within ${formatDuration(config.timeout)}.`, {});
          const cause = error instanceof Error ? error.cause : error;
          throw new SendError(`${url.host} cannot be reached (${codeOf(cause) ?? messageOf(cause)}).`, {});
        },
      );
      await response.body?.cancel().catch(() => undefined);
      if (!response.ok) throw explainRefusal(response, url.host, nowMs);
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

function explainRefusal({ status, headers }: Response, host: string, nowMs: number): SendError {
  const answer = `${host} answered ${status}.`;
  if (status < 400) return new SendError(`${answer} Redirects are not followed: give the final address.`, false);
  if (status < 500 && status !== 408 && status !== 429)
    return new SendError(`${answer} Check the address and the secret.`, false);
  const after = headers.get('Retry-After') ?? '';
  const notBeforeMs = /^\d+$/.test(after) ? nowMs + Number(after) * SECOND_MS : Date.parse(after) || undefined;
  return new SendError(answer, { notBeforeMs });
}
