import { randomUUID } from 'node:crypto';
import { takeDueMessages } from '../../rules/dueMessages.js';
import { dueMsOf } from '../../rules/memory.js';
import { pausesFor } from '../../rules/pauses.js';
import { VISIT_GAP_MS } from '../../rules/visit.js';
import { toIso } from '../../util/time.js';
import { updateCamera } from '../cameraState.js';
import { readPauses } from '../readPauses.js';
import type { Context } from '../services.js';
import { takeVisits } from '../visits.js';
import { flushOutbox, toDelivery, withOutboxEntry } from './outbox.js';

/** Sends the follow-ups and closer looks that are due, and saves the visits that are over. Safe to repeat. */
export async function finishDueWork(context: Context, camera: string): Promise<void> {
  const pauses = await readPauses(context);
  const [id, nowMs] = [`due-${randomUUID()}`, context.nowMs()];
  const state = await updateCamera(context.store, camera, (before) => {
    if ((dueMsOf(before.memory) ?? Infinity) > nowMs) return undefined;
    const { memory, due } = takeDueMessages(before.memory, pausesFor(pauses, camera, nowMs), nowMs);
    const { kept, toSave } = takeVisits(memory.visits, ({ endMs }) => endMs + VISIT_GAP_MS <= nowMs);
    const deliveries = due.map((message) => toDelivery(before.camera, message));
    const entry = { id, decidedAt: toIso(nowMs), deliveries, visits: toSave };
    return withOutboxEntry({ ...before, memory: { ...memory, visits: kept } }, entry);
  });
  await flushOutbox(context, state, id);
}
