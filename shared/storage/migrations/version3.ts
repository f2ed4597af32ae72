import { z } from 'zod';
import { isVehicle } from '../../domain/labels.js';
import { sceneSchema } from '../../scene/scene.js';
import { boxSchema, bytesSchema } from '../../scene/stored.js';
import { entrySchema, type Track } from '../../scene/track.js';
import { MINUTE_MS, SECOND_MS } from '../../util/time.js';
import { type CameraState, cameraStateSchema, outboxEntrySchema } from '../formats.js';
import { fromMessages3, messagesSchema3 } from './messages3.js';
import { visitSchema1 } from './visit1.js';

// A camera's state as version 3 stored it, under the names that it used.

const positionSchema3 = z.tuple([z.number(), boxSchema]).transform(([atMs, box]) => ({ atMs, box }));
const periodSchema3 = z.tuple([z.number(), z.number()]).transform(([sinceMs, untilMs]) => ({ sinceMs, untilMs }));

const thingSchema3 = z.object({
  id: z.number(),
  label: z.string(),
  otherLabels: z.array(z.string()).optional(),
  confidence: z.number(),
  last: positionSchema3,
  /** Where it was first detected, and a few positions since. */
  trail: z.array(positionSchema3),
  rest: positionSchema3,
  parkedBox: boxSchema.optional(),
  patch: bytesSchema,
  surroundings: bytesSchema,
  detail: z.number(),
  colours: z.array(z.number()).optional(),
  emptyPatch: bytesSchema.optional(),
  moved: periodSchema3.optional(),
  missedSinceMs: z.number().optional(),
  /** The stills that showed its box empty. */
  empty: periodSchema3.optional(),
  goneMs: z.number().optional(),
  entries: z.array(entrySchema),
});

export const cameraStateSchema3 = cameraStateSchema.extend({
  version: z.literal(3),
  outbox: z.array(outboxEntrySchema.extend({ visits: z.array(visitSchema1).optional() })),
  memory: messagesSchema3.extend({
    scene: sceneSchema
      .omit({ tracks: true, nextTrackId: true })
      .extend({ things: z.array(thingSchema3), nextThingId: z.number() })
      .optional(),
  }),
});

export type CameraState3 = z.output<typeof cameraStateSchema3>;
export type Thing3 = z.output<typeof thingSchema3>;

/** It had not come to a stand by the last still that showed it. */
export const wasMoving = ({ label, moved, last }: Thing3): boolean =>
  moved !== undefined && last.atMs - moved.untilMs <= (isVehicle(label) ? 5 * SECOND_MS : MINUTE_MS);

export function fromVersion3({ memory: { scene: old, ...messages }, ...state }: CameraState3): CameraState {
  const memory = fromMessages3(messages);
  if (!old) return { ...state, version: 4, memory };
  const { things, nextThingId, ...rest } = old;
  const scene = { ...rest, tracks: things.map((thing) => toTrack(thing, old.history.atMs)), nextTrackId: nextThingId };
  return { ...state, version: 4, memory: { ...memory, scene } };
}

function toTrack(thing: Thing3, atMs: number): Track {
  const { trail, rest, parkedBox, missedSinceMs, empty, goneMs, colours = [], ...kept } = thing;
  const { last, entries } = kept;
  const common = { ...kept, colours, firstSeenMs: Math.min(rest.atMs, (trail[0] ?? last).atMs) };
  // Version 3 waited up to a week for a passer-by whom it had lost. That they have gone is no news now.
  if (goneMs !== undefined || (wasMoving(thing) && atMs - (missedSinceMs ?? atMs) > 2 * MINUTE_MS)) {
    const closed = entries.map((entry) => ({ ...entry, exitMs: entry.exitMs ?? last.atMs }));
    return { ...common, state: 'gone', goneMs: goneMs ?? atMs, entries: closed };
  }
  const live = {
    ...common,
    restBox: rest.box,
    presence: missedSinceMs === undefined ? 'there' : empty ? 'empty' : 'covered',
    presenceSinceMs: empty?.sinceMs ?? missedSinceMs ?? last.atMs,
  } as const;
  return wasMoving(thing)
    ? { ...live, state: 'moving', previous: trail.findLast(({ atMs }) => atMs < last.atMs), vacatedBox: parkedBox }
    : { ...live, state: 'stationary' };
}
