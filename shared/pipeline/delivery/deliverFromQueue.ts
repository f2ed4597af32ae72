import {
  damageSchema,
  deliverySchema,
  keepAgainSchema,
  missedUploadSchema,
  statusChangeSchema,
  wakeUpSchema,
} from '../../storage/formats.js';
import type { Context } from '../services.js';
import { reportDamage } from '../upkeep/reportDamage.js';
import { showStatus } from '../upkeep/showStatus.js';
import { attemptAndReschedule } from './dispatch.js';
import { finishDueWork } from './finishDueWork.js';
import { setWakeUp } from './outbox.js';

/** Handles a message from the delivery queue, which carries all work that is put off. storage/formats.ts lists the kinds. */
export async function deliverFromQueue(context: Context, queueMessage: unknown): Promise<void> {
  const { data: delivery } = deliverySchema.safeParse(queueMessage);
  const { data: wakeUp } = wakeUpSchema.safeParse(queueMessage);
  const { data: missed } = missedUploadSchema.safeParse(queueMessage);
  const { data: kept } = keepAgainSchema.safeParse(queueMessage);
  const { data: damage } = damageSchema.safeParse(queueMessage);
  if (delivery) await attemptAndReschedule(context, delivery);
  else if (missed) await (await import('../analysis/analyzeStored.js')).analyzeStored(context, missed.analyse);
  else if (kept) await (await import('../review/keepVisit.js')).keepRestOfVisit(context, kept.keep);
  else if (damage) await reportDamage(context, damage);
  else if (statusChangeSchema.safeParse(queueMessage).success) await showStatus(context);
  else if (!wakeUp) await context.store.failedDeliveries.add(queueMessage);
  else if (wakeUp.atMs > context.nowMs()) await setWakeUp(context, wakeUp.wake, wakeUp.atMs);
  else await finishDueWork(context, wakeUp.wake);
}
