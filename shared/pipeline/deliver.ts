import { type Delivery, deliverySchema } from '../storage/formats.js';
import { messageOf } from '../util/errors.js';
import { attemptDelivery, CLAIM_MS } from './attemptDelivery.js';
import type { Context } from './services.js';

/**
 * Sends at once, sparing the alert a second cold start. A hidden queue message stands guard meanwhile: if this run
 * dies, it appears and `redeliver` takes over.
 */
export async function dispatch(context: Context, deliveries: readonly Delivery[]): Promise<void> {
  const results = await Promise.allSettled(
    deliveries.map(async (delivery) => {
      const guard = await context.store.deliveries.add(delivery, CLAIM_MS);
      try {
        await attemptAndReschedule(context, delivery);
        await guard.withdraw();
      } catch (error) {
        context.log.warn(`The queue takes over the delivery to ${delivery.channel}: ${messageOf(error)}`);
      }
    }),
  );
  // Only now, so that one channel's trouble never cuts another's send short.
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}

/** Handles a message from the delivery queue. */
export async function redeliver(context: Context, queueMessage: unknown): Promise<void> {
  const { data: delivery } = deliverySchema.safeParse(queueMessage);
  if (delivery) await attemptAndReschedule(context, delivery);
  else await context.store.failedDeliveries.add(queueMessage);
}

/** The host's own retries come at a fixed interval, so a growing delay takes a new message each time. */
async function attemptAndReschedule(context: Context, delivery: Delivery): Promise<void> {
  const nextAttemptMs = await attemptDelivery(context, delivery);
  if (nextAttemptMs !== undefined) await context.store.deliveries.add(delivery, nextAttemptMs - context.nowMs());
}
