import type { Context } from '../services.js';
import { attemptAndReschedule } from './dispatch.js';
import { hasFailed } from './receipts.js';
import { CLAIM_MS } from './retrySchedule.js';

/** At the owner's word, starts a failed or bounced delivery afresh. Returns false if there is no such thing. */
export async function resendFailedDelivery(context: Context, deliveryId: string): Promise<boolean> {
  const { store } = context;
  const stored = await store.readReceipt(deliveryId);
  if (!stored || !hasFailed(stored.value)) return false;

  const { version, delivery, detail, earlierDetail = detail, state } = stored.value;
  const acceptedParts = state === 'failed' ? stored.value.acceptedParts : undefined;
  // The queue message goes before the receipt, so that the delivery is sent even if this run dies.
  await store.deliveries.add(delivery, CLAIM_MS);
  const now = new Date(context.nowMs()).toISOString();
  const times = { firstAttemptAt: now, updatedAt: now, nextAttemptAt: now };
  await store.writeReceipt(
    {
      version,
      delivery,
      detail: earlierDetail,
      state: 'retrying',
      attempts: 0,
      wasResent: true,
      acceptedParts,
      ...times,
    },
    stored,
  );
  await attemptAndReschedule(context, delivery);
  return true;
}
