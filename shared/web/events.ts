import { describeReceipt, hasFailed } from '../pipeline/delivery/receipts.js';
import type { Context } from '../pipeline/services.js';
import type { CameraEvent, Receipt } from '../storage/formats.js';
import { deliveryIdOf, isEventId } from '../storage/names.js';
import { type Exchange, refuse } from './request.js';

export interface DeliveryStatus {
  readonly channel: string;
  readonly state: Receipt['state'] | 'queued' | 'bounced' | 'dropped';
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

export function readDeliveries({ store }: Context, { id, channels }: CameraEvent): Promise<DeliveryStatus[]> {
  return Promise.all(
    channels.map(async (channel): Promise<DeliveryStatus> => {
      const receipt = (await store.readReceipt(deliveryIdOf(id, channel)))?.value;
      if (!receipt) return { channel, state: 'queued', attempts: 0, canRetry: false };
      const { state, attempts, updatedAt, nextAttemptAt, bounces = [] } = receipt;
      const bounced = bounces.map(({ address, reason }) => `${address}: ${reason}`).join('\n');
      return {
        channel,
        state: bounces[0]?.kind ?? state,
        attempts,
        canRetry: hasFailed(receipt),
        updatedAt,
        nextAttemptAt,
        detail: bounced || describeReceipt(receipt),
      };
    }),
  );
}
