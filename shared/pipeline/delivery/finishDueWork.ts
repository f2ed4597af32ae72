import { randomUUID } from 'node:crypto';
import { composeFollowUp } from '../../notify/compose.js';
import { takeDueFollowUps } from '../../rules/followUps.js';
import { VISIT_GAP_MS } from '../../scene/visit.js';
import type { Delivery } from '../../storage/formats.js';
import { toIso } from '../../util/time.js';
import { updateCamera } from '../cameraState.js';
import { readPauses } from '../readPauses.js';
import type { Context } from '../services.js';
import { takeVisits } from '../visits.js';
import { flushOutbox, withOutboxEntry } from './outbox.js';

/** Sends the follow-ups whose cooldowns have ended, and saves the visits that are over. Safe to repeat. */
export async function finishDueWork(context: Context, camera: string): Promise<void> {
  const pauses = await readPauses(context);
  const [id, nowMs] = [`due-${randomUUID()}`, context.nowMs()];
  const state = await updateCamera(context.store, camera, (before) => {
    const { memory, due } = takeDueFollowUps(before.memory, camera, pauses, nowMs);
    const { kept, toSave } = takeVisits(memory.visits, ({ endMs }) => endMs + VISIT_GAP_MS <= nowMs);
    if (due.length + toSave.length === 0) return undefined;
    const deliveries = due.map((followUp): Delivery => {
      const { channel, withheld } = followUp;
      return { version: 1, channel, message: composeFollowUp(before.camera, followUp), withheld };
    });
    const entry = { id, decidedAt: toIso(nowMs), deliveries, visits: toSave };
    return withOutboxEntry({ ...before, memory: { ...memory, visits: kept } }, entry);
  });
  // A follow-up finds its pictures by their events, and a run that has just died may have left one unwritten.
  if (state.outbox.some((entry) => entry.id === id && entry.deliveries.length > 0))
    for (const { event } of state.outbox) if (event) await context.store.writeEvent(event);
  await flushOutbox(context, state, id);
}
