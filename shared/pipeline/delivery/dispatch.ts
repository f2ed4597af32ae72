import { isEmail } from '../../config/setup.js';
import type { Delivery } from '../../storage/formats.js';
import { messageOf } from '../../util/errors.js';
import type { Context } from '../services.js';
import { attemptDelivery, CLAIM_MS } from './attemptDelivery.js';

/** At most this many webhook and SIP sends run at once. Each can hang, and would hold up the next stills. */
const MAX_SIDE_SENDS = 2;
let sideSendCount = 0;

/** Starts each delivery by itself. It fails only if one of them could not even be queued. */
export async function dispatch(context: Context, deliveries: readonly Delivery[]): Promise<void> {
  const setup = await context.setups.current(context.log);
  const results = await Promise.allSettled(
    deliveries.map(async (delivery) => {
      if (isEmail(setup, delivery.channel)) return sendAtOnce(context, delivery);
      if (sideSendCount >= MAX_SIDE_SENDS) return context.store.deliveries.add(delivery);
      sideSendCount++;
      return sendAtOnce(context, delivery).finally(() => sideSendCount--);
    }),
  );
  // A failure is thrown only after every send has ended, so that it never cuts another channel's short.
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}

/**
 * Sends within this run, which spares the alert a second cold start. A hidden queue message appears if the run dies,
 * and `deliverFromQueue` takes over.
 */
async function sendAtOnce(context: Context, delivery: Delivery): Promise<void> {
  const guard = await context.store.deliveries.add(delivery, CLAIM_MS);
  try {
    await attemptAndReschedule(context, delivery);
    await guard.withdraw();
  } catch (error) {
    context.log.warn(`The queue takes over the delivery to ${delivery.channel}: ${messageOf(error)}`);
  }
}

/** The host's own retries come at a fixed interval, so a growing delay takes a new message each time. */
export async function attemptAndReschedule(context: Context, delivery: Delivery): Promise<void> {
  const nextAttemptMs = await attemptDelivery(context, delivery);
  if (nextAttemptMs !== undefined) await context.store.deliveries.add(delivery, nextAttemptMs - context.nowMs());
}
