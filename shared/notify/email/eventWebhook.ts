// SendGrid's signed Event Webhook.
import { type KeyObject, verify } from 'node:crypto';
import { z } from 'zod';
import { oneLine } from '../../util/text.js';
import { HOUR_MS, SECOND_MS } from '../../util/time.js';

/** The custom argument by which an event finds its receipt. */
export const DELIVERY_ARGUMENT = 'watchpost_delivery';
/** A signature may be this old, since SendGrid retries for 24 hours and does not say whether it signs anew. */
const MAX_AGE_MS = 25 * HOUR_MS;

const failureSchema = z.object({
  event: z.enum(['bounce', 'dropped']),
  sg_event_id: z.string(),
  timestamp: z.number(),
  email: z.string().catch(''),
  reason: z.string().catch(''),
  [DELIVERY_ARGUMENT]: z.string().regex(/^[\w-]+\.[\da-f]+$/),
});

export interface Bounce {
  readonly id: string;
  readonly deliveryId: string;
  readonly atMs: number;
  readonly kind: 'bounced' | 'dropped';
  readonly address: string;
  readonly reason: string;
}

export function isFromSendGrid(body: Buffer, headers: Headers, key: KeyObject, nowMs: number): boolean {
  const timestamp = headers.get('x-twilio-email-event-webhook-timestamp') ?? '';
  const signature = Buffer.from(headers.get('x-twilio-email-event-webhook-signature') ?? '', 'base64');
  const isRecent = Math.abs(nowMs - Number(timestamp) * SECOND_MS) <= MAX_AGE_MS;
  return isRecent && verify('sha256', Buffer.concat([Buffer.from(timestamp), body]), key, signature);
}

/** The account's other mail, and other kinds of event, are passed over. */
export function bouncesIn(events: unknown): Bounce[] {
  return [events]
    .flat()
    .flatMap((event) => failureSchema.safeParse(event).data ?? [])
    .map((failure) => ({
      id: oneLine(failure.sg_event_id),
      deliveryId: failure[DELIVERY_ARGUMENT],
      atMs: failure.timestamp * SECOND_MS,
      kind: failure.event === 'bounce' ? 'bounced' : 'dropped',
      address: oneLine(failure.email),
      reason: oneLine(failure.reason, 500),
    }));
}
