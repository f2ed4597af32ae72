import type { Receipt } from '../storage/formats.js';
import { CLAIM_MS } from './attemptDelivery.js';
import { redeliver } from './deliver.js';
import type { Context } from './services.js';

export const hasFailed = ({ state, bounces = [] }: Receipt): boolean => state === 'failed' || bounces.length > 0;

/** At the owner's word, starts a failed or bounced delivery afresh. Returns false if there is no such thing. */
export async function retryDelivery(context: Context, deliveryId: string): Promise<boolean> {
  const { store } = context;
  const stored = await store.readReceipt(deliveryId);
  if (!stored || !hasFailed(stored.value)) return false;

  const { version, delivery, detail } = stored.value;
  // First, so that it is sent even if this run dies.
  await store.deliveries.add(delivery, CLAIM_MS);
  const now = new Date(context.nowMs()).toISOString();
  const times = { firstAttemptAt: now, updatedAt: now, nextAttemptAt: now };
  await store.writeReceipt({ version, delivery, detail, state: 'retrying', attempts: 0, ...times }, stored);
  await redeliver(context, delivery);
  return true;
}
