import { randomUUID } from 'node:crypto';
import { ANY_UPLOAD } from '../../domain/labels.js';
import { MAX_LISTED } from '../../domain/message.js';
import type { FollowUp } from '../../rules/memory.js';
import { VISIT_GAP_MS } from '../../scene/visit.js';
import type { Delivery } from '../../storage/formats.js';
import { oneLine } from '../../util/text.js';
import { toIso } from '../../util/time.js';
import { updateCamera } from '../cameraState.js';
import type { Context } from '../services.js';
import { takeVisits } from '../visits.js';
import { flushOutbox, withOutboxEntry } from './outbox.js';

/** Sends the follow-ups whose cooldowns have ended, and saves the visits that are over. Safe to repeat. */
export async function finishDueWork(context: Context, camera: string): Promise<void> {
  const [id, nowMs] = [`due-${randomUUID()}`, context.nowMs()];
  const state = await updateCamera(context.store, camera, (before) => {
    const { followUps, visits } = before.memory;
    const due = followUps.filter(({ dueMs }) => dueMs <= nowMs);
    const { kept, toSave } = takeVisits(visits, ({ endMs }) => endMs + VISIT_GAP_MS <= nowMs);
    if (due.length + toSave.length === 0) return undefined;
    const memory = {
      ...before.memory,
      followUps: followUps.filter((followUp) => !due.includes(followUp)),
      visits: kept,
    };
    const deliveries = due.map((followUp) => toDelivery(before.camera, followUp));
    return withOutboxEntry({ ...before, memory }, { id, decidedAt: toIso(nowMs), deliveries, visits: toSave });
  });
  await flushOutbox(context, state, id);
}

function toDelivery(camera: string, { id, channel, dueMs, first, rules, arrivals, sightings }: FollowUp): Delivery {
  const listed = arrivals.map(({ label, when, atMs, eventId }) => ({ label, when, at: toIso(atMs), eventId }));
  return {
    version: 1,
    channel,
    message: {
      kind: 'alert',
      id: first.eventId,
      at: listed[0]?.at ?? toIso(dueMs),
      camera,
      file: first.file,
      outcome: first.outcome,
      sightings: sightings.filter(({ label }) => label !== ANY_UPLOAD).slice(0, MAX_LISTED),
      rules: rules.slice(0, MAX_LISTED).map((name) => oneLine(name)),
      heldBack: [],
      followUp: { id, dueAt: toIso(dueMs), arrivals: listed },
    },
  };
}
