import { deliverySchema, wakeUpSchema } from '../../storage/formats.js';
import type { Context } from '../services.js';
import { attemptAndReschedule } from './dispatch.js';
import { finishDueWork } from './finishDueWork.js';
import { setWakeUp } from './outbox.js';

/** Handles a message from the delivery queue: a delivery to attempt, or a camera's wake-up. */
export async function deliverFromQueue(context: Context, queueMessage: unknown): Promise<void> {
  const { data: delivery } = deliverySchema.safeParse(queueMessage);
  const { data: wakeUp } = wakeUpSchema.safeParse(queueMessage);
  if (delivery) await attemptAndReschedule(context, delivery);
  else if (!wakeUp) await context.store.failedDeliveries.add(queueMessage);
  else if (wakeUp.atMs > context.nowMs()) await setWakeUp(context, wakeUp.wake, wakeUp.atMs);
  else await finishDueWork(context, wakeUp.wake);
}
