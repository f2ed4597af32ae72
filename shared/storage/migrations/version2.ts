import { z } from 'zod';
import { isVehicle } from '../../domain/labels.js';
import { detailOf, type View } from '../../picture/change/view.js';
import { surroundingsOf } from '../../scene/presence.js';
import { historySchema } from '../../scene/scene.js';
import { boxSchema, bytesSchema, viewSchema } from '../../scene/stored.js';
import { positionSchema } from '../../scene/track.js';
import { groupBy } from '../../util/lists.js';
import { MINUTE_MS, SECOND_MS } from '../../util/time.js';
import { messagesSchema3, type Record3 } from './messages3.js';
import { type CameraState3, cameraStateSchema3, type Thing3, wasMoving } from './version3.js';

// A camera's state as version 2 stored it, under the names that it used.

const thingSchema2 = z.object({
  id: z.number(),
  label: z.string(),
  confidence: z.number(),
  last: positionSchema,
  trail: z.array(positionSchema),
  rest: positionSchema,
  bay: boxSchema.optional(),
  patch: bytesSchema,
  colours: z.array(z.number()).optional(),
  emptyPatch: bytesSchema.optional(),
  /** When it last appeared or moved. */
  stirredMs: z.number().optional(),
  missedSinceMs: z.number().optional(),
  /** The stills in a row in which its place has looked otherwise. */
  absence: z.object({ sinceMs: z.number(), stills: z.number() }).optional(),
  goneMs: z.number().optional(),
});

const ledgerSchema2 = z.object({
  /** A thing in a rule's zone. Once the note was settled, the rule had no more to say of it. */
  notes: z.array(z.object({ rule: z.string(), thing: z.number(), sinceMs: z.number(), isSettled: z.boolean() })),
  /** The things that a visit had listed, or that were there before. */
  known: z.array(z.number()),
  counted: z.array(z.number()),
});

export const cameraStateSchema2 = cameraStateSchema3.extend({
  version: z.literal(2),
  memory: messagesSchema3.omit({ records: true }).extend({
    scene: z
      .object({
        background: historySchema,
        backdrop: viewSchema,
        wasAnalysed: z.boolean(),
        things: z.array(thingSchema2),
        nextThingId: z.number(),
        lastMotionMs: z.number().optional(),
      })
      .optional(),
    ledger: ledgerSchema2,
  }),
});

export type CameraState2 = z.output<typeof cameraStateSchema2>;
type Ledger2 = z.output<typeof ledgerSchema2>;

export function fromVersion2({ memory: { scene: old, ledger, ...memory }, ...state }: CameraState2): CameraState3 {
  if (!old) return { ...state, version: 3, memory: { ...memory, records: [] } };
  const { background: history, backdrop: background, things, ...rest } = old;
  const scene = {
    ...rest,
    history,
    background,
    things: things.map((thing) => toThing(thing, ledger, background, history.atMs)),
  };
  return { ...state, version: 3, memory: { ...memory, scene, records: toRecords(ledger, history.atMs) } };
}

function toThing(old: z.output<typeof thingSchema2>, { known }: Ledger2, background: View, atMs: number): Thing3 {
  const { bay, stirredMs, absence, goneMs, ...kept } = old;
  const { id, label, last, trail, missedSinceMs = atMs } = old;
  const sinceMs = (trail[0] ?? old.rest).atMs;
  const hasStood = stirredMs === undefined;
  const isPresent = known.includes(id) || (hasStood && isVehicle(label));
  const thing = {
    ...kept,
    parkedBox: bay,
    surroundings: surroundingsOf(background, last.box),
    detail: detailOf(background),
    moved: hasStood ? undefined : { sinceMs: Math.min(sinceMs, stirredMs), untilMs: stirredMs },
    entries: isPresent ? [{ sinceMs, untilMs: last.atMs, wasThere: hasStood || undefined }] : [],
  };
  // Version 2 had told of such a departure already, or had lost it long ago. Either way it is no news now.
  const hadDeparted =
    (absence !== undefined &&
      absence.stills >= 2 &&
      atMs - absence.sinceMs >= (isVehicle(label) ? 3 : 10) * SECOND_MS) ||
    (wasMoving(thing) && atMs - missedSinceMs > 15 * MINUTE_MS);
  if (goneMs === undefined && !hadDeparted) return thing;
  return { ...thing, goneMs: goneMs ?? atMs, entries: thing.entries.map((entry) => ({ ...entry, exitMs: last.atMs })) };
}

function toRecords({ notes, known, counted }: Ledger2, atMs: number): Record3[] {
  type Progress = Record3['things'][number];
  const progressOf = (id: number, state: Progress['state']): Progress => ({ id, state, atMs });
  const ofRules = [...groupBy(notes, ({ rule }) => rule)].map(([rule, own]) => ({
    rule,
    things: own.map(({ thing, isSettled }) => progressOf(thing, isSettled ? 'told' : 'waiting')),
  }));
  // These two lists named no rule. In a record that no rule has, they still keep a thing from being listed or counted twice.
  const things = [...known.map((id) => progressOf(id, 'used up')), ...counted.map((id) => progressOf(id, 'counted'))];
  return [...ofRules, { rule: '', things }];
}
