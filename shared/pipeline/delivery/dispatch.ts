import { isEmail } from '../../config/setup.js';
import type { Delivery } from '../../storage/formats.js';
import type { Store } from '../../storage/store.js';
import { messageOf } from '../../util/errors.js';
import type { Context } from '../services.js';
import { attemptDelivery } from './attemptDelivery.js';
import { attemptWithBacklog } from './backlog.js';
import { CLAIM_MS } from './retrySchedule.js';

/**
 * A send can hang, and its run then holds one of the instance's four places for pictures. So it goes by the queue once
 * this many runs are sending. Email may take one place more, and the last is always left to pictures.
 */
const MAX_SENDING_RUNS = { email: 3, other: 2 };
const sendingRunsByStore = new WeakMap<Store, Set<object>>();

/** Starts each delivery by itself. It fails only if one of them could not even be queued. */
export async function dispatch(context: Context, deliveries: readonly Delivery[]): Promise<void> {
  const { store, setups, log } = context;
  const setup = await setups.current(log);
  const sendingRuns = sendingRunsByStore.get(store) ?? new Set();
  sendingRunsByStore.set(store, sendingRuns);
  const atOnce = deliveries.filter(
    ({ channel }) => sendingRuns.size < MAX_SENDING_RUNS[isEmail(setup, channel) ? 'email' : 'other'],
  );
  if (atOnce.length > 0) sendingRuns.add(atOnce);
  const results = await Promise.allSettled(
    deliveries.map((delivery) =>
      atOnce.includes(delivery) ? sendAtOnce(context, delivery) : store.deliveries.add(delivery),
    ),
  );
  sendingRuns.delete(atOnce);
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
    await attemptAndReschedule(context, delivery, true);
    await guard.withdraw();
  } catch (error) {
    context.log.warn(`The queue takes over the delivery to ${delivery.channel}: ${messageOf(error)}`);
  }
}

/** The host's own retries come at a fixed interval, so a growing delay takes a new message each time. */
export async function attemptAndReschedule(context: Context, delivery: Delivery, isLikelyFirst = false): Promise<void> {
  const { setups, log } = context;
  const mayBeInBacklog = !isLikelyFirst && isEmail(await setups.current(log), delivery.channel);
  const nextAttemptMs = await (mayBeInBacklog
    ? attemptWithBacklog(context, delivery)
    : attemptDelivery(context, delivery, isLikelyFirst));
  if (nextAttemptMs !== undefined) await context.store.deliveries.add(delivery, nextAttemptMs - context.nowMs());
}
