import { randomUUID } from 'node:crypto';
import { composeCloserLook, composeFollowUp } from '../../notify/compose.js';
import { type DueCloserLook, takeDueCloserLooks } from '../../rules/closerLooks.js';
import { type DueFollowUp, takeDueFollowUps } from '../../rules/followUps.js';
import { dueMsOf } from '../../rules/memory.js';
import { VISIT_GAP_MS } from '../../scene/visit.js';
import type { Delivery } from '../../storage/formats.js';
import { toIso } from '../../util/time.js';
import { updateCamera } from '../cameraState.js';
import { readPauses } from '../readPauses.js';
import type { Context } from '../services.js';
import { takeVisits } from '../visits.js';
import { flushOutbox, withOutboxEntry } from './outbox.js';

/** Sends the follow-ups and closer looks that are due, and saves the visits that are over. Safe to repeat. */
export async function finishDueWork(context: Context, camera: string): Promise<void> {
  const pauses = await readPauses(context);
  const [id, nowMs] = [`due-${randomUUID()}`, context.nowMs()];
  const state = await updateCamera(context.store, camera, (before) => {
    const followUps = takeDueFollowUps(before.memory, camera, pauses, nowMs);
    const { memory, due: closerLooks } = takeDueCloserLooks(followUps.memory, camera, pauses, nowMs);
    const { kept, toSave } = takeVisits(memory.visits, ({ endMs }) => endMs + VISIT_GAP_MS <= nowMs);
    if ((dueMsOf(before.memory) ?? Infinity) > nowMs) return undefined;
    const deliveries = deliveriesOf(before.camera, followUps.due, closerLooks);
    const entry = { id, decidedAt: toIso(nowMs), deliveries, visits: toSave };
    return withOutboxEntry({ ...before, memory: { ...memory, visits: kept } }, entry);
  });
  // A follow-up finds its pictures by their events, and a run that has just died may have left one unwritten.
  if (state.outbox.some((entry) => entry.id === id && entry.deliveries.length > 0))
    for (const { event } of state.outbox) if (event) await context.store.writeEvent(event);
  await flushOutbox(context, state, id);
}

function deliveriesOf(
  camera: string,
  followUps: readonly DueFollowUp[],
  closerLooks: readonly DueCloserLook[],
): Delivery[] {
  const carrierOf = ({ channel, better }: DueCloserLook): DueFollowUp | undefined =>
    followUps.find(
      (followUp) => followUp.id === better.followUpId && followUp.channel === channel && !followUp.withheld,
    );
  return [
    ...followUps.map((followUp): Delivery => {
      const carried = closerLooks.filter((look) => carrierOf(look) === followUp);
      const { channel, withheld } = followUp;
      return { version: 1, channel, message: composeFollowUp(camera, followUp, carried), withheld };
    }),
    ...closerLooks
      .filter((look) => !carrierOf(look))
      .map((look): Delivery => ({ version: 1, channel: look.channel, message: composeCloserLook(camera, look) })),
  ];
}
