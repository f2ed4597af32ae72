import { field } from '../config/fields.js';
import type { Box } from '../domain/detection.js';
import { describeReceipt, hasFailed } from '../pipeline/delivery/receipts.js';
import type { Context } from '../pipeline/services.js';
import { closerLookIdOf } from '../rules/closerLooks.js';
import type { Visit } from '../rules/visit.js';
import type { CameraEvent, Receipt } from '../storage/formats.js';
import { deliveryIdOf, isEventId } from '../storage/names.js';
import { unique } from '../util/lists.js';
import { DAY_MS } from '../util/time.js';
import { type Exchange, refuse } from './request.js';

export interface DeliveryStatus {
  readonly channel: string;
  /** Set if it is a follow-up. */
  readonly followUpAt?: string;
  readonly closerLook?: true;
  readonly state: Receipt['state'] | 'queued' | 'expired' | 'bounced' | 'dropped';
  readonly attempts: number;
  readonly canRetry: boolean;
  readonly updatedAt?: string;
  readonly nextAttemptAt?: string;
  readonly detail?: string;
}

/** The id in the address becomes part of a blob's name, so nothing but a well-formed id gets through. */
export function eventIdIn({ req }: Exchange): string {
  const id = req.param('id') ?? '';
  return isEventId(id) ? id : refuse(404, 'There is no such event.');
}

export async function readEvent(exchange: Exchange): Promise<CameraEvent> {
  return (
    (await exchange.env.store.readEvent(eventIdIn(exchange))) ?? refuse(404, 'There is no such event, or no longer.')
  );
}

/** The messages that may show an event: its alerts, their closer looks, and the follow-ups that show what it held back. */
export function messagesOf({
  id,
  channels,
  followUps = [],
}: CameraEvent): { id: string; channel: string; dueAt?: string; closerLook?: true }[] {
  return [
    // An alert goes under the id of the follow-up that it takes along.
    ...channels.map((channel) => ({ id: followUps.find((one) => one.channel === channel)?.id ?? id, channel })),
    ...channels.map((channel) => ({ id: closerLookIdOf(id), channel, closerLook: true as const })),
    ...followUps.filter(({ channel }) => !channels.includes(channel)),
  ];
}

/** A receipt lasts at least this long, so a message that is older and has none is not merely on its way. */
const RECEIPT_LASTS_MS = 2 * DAY_MS;

/** `visit` still knows what became of a message once its receipt has expired. */
export async function readDeliveries(
  { store, nowMs }: Context,
  event: CameraEvent,
  visit?: Visit,
): Promise<DeliveryStatus[]> {
  const statuses = await Promise.all(
    messagesOf(event).map(async ({ id, channel, dueAt, closerLook }): Promise<DeliveryStatus | undefined> => {
      const receipt = (await store.readReceipt(deliveryIdOf(id, channel)))?.value;
      if (receipt) return { ...statusOf(receipt), channel, closerLook };
      // Most alerts have no closer look.
      if (closerLook) return undefined;
      const noted = visit?.deliveries.find((one) => one.id === id && one.channel === channel);
      const isOld = noted?.notedMs !== undefined || nowMs() - Date.parse(dueAt ?? event.at) > RECEIPT_LASTS_MS;
      const state = !isOld ? 'queued' : noted && noted.state !== 'waiting' ? noted.state : 'expired';
      return { channel, followUpAt: dueAt, state, attempts: 0, canRetry: false };
    }),
  );
  return unique(statuses);
}

function statusOf(receipt: Receipt): Omit<DeliveryStatus, 'channel'> {
  const { delivery, state, attempts, updatedAt, nextAttemptAt, bounces = [] } = receipt;
  const bounced = bounces.map(({ address, reason }) => `${address}: ${reason}`).join('\n');
  return {
    followUpAt: delivery.message.kind === 'alert' ? delivery.message.followUp?.dueAt : undefined,
    state: bounces[0]?.kind ?? state,
    attempts,
    canRetry: hasFailed(receipt),
    updatedAt,
    nextAttemptAt,
    detail: bounced || describeReceipt(receipt),
  };
}

export const boxField = field('a box such as 0.1,0.2,0.3,0.6, in shares of the picture', (text): Box | undefined => {
  const [x1 = NaN, y1 = NaN, x2 = NaN, y2 = NaN, ...rest] = text.split(',').map(Number);
  return rest.length === 0 && 0 <= x1 && x1 < x2 && x2 <= 1 && 0 <= y1 && y1 < y2 && y2 <= 1
    ? [x1, y1, x2, y2]
    : undefined;
});
