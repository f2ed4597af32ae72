import { deliverySchema, keepAgainSchema, missedUploadSchema, wakeUpSchema } from '../../storage/formats.js';
import type { Context } from '../services.js';
import { attemptAndReschedule } from './dispatch.js';
import { finishDueWork } from './finishDueWork.js';
import { setWakeUp } from './outbox.js';

/** Handles a message from the delivery queue: a delivery to attempt, a camera's wake-up, a missed upload or a kept visit. */
export async function deliverFromQueue(context: Context, queueMessage: unknown): Promise<void> {
  const { data: delivery } = deliverySchema.safeParse(queueMessage);
  const { data: wakeUp } = wakeUpSchema.safeParse(queueMessage);
  const { data: missed } = missedUploadSchema.safeParse(queueMessage);
  const { data: kept } = keepAgainSchema.safeParse(queueMessage);
  if (delivery) await attemptAndReschedule(context, delivery);
  else if (missed) await (await import('../analysis/analyzeStored.js')).analyzeStored(context, missed.analyse);
  else if (kept) await (await import('../review/keepVisit.js')).keepRestOfVisit(context, kept.keep);
  else if (!wakeUp) await context.store.failedDeliveries.add(queueMessage);
  else if (wakeUp.atMs > context.nowMs()) await setWakeUp(context, wakeUp.wake, wakeUp.atMs);
  else await finishDueWork(context, wakeUp.wake);
}
