import { z } from 'zod';
import { parcelWatchSchema } from './parcels/watch.js';
import { boxSchema, bytesSchema, viewSchema } from './stored.js';

// What a camera remembers of its view. It is stored, so every later release must still read it. Boxes are in shares
// of the picture, and times are those at which the stills were taken.

export const positionSchema = z.object({ atMs: z.number(), box: boxSchema });
const periodSchema = z.object({ sinceMs: z.number(), untilMs: z.number() });

// A camera's state is written with every still and holds hundreds of these two, so they are stored without their keys.
const shortPositionSchema = z.codec(z.tuple([z.number(), boxSchema]), positionSchema, {
  decode: ([atMs, box]) => ({ atMs, box }),
  encode: ({ atMs, box }) => [atMs, box] satisfies [number, unknown],
});
const shortPeriodSchema = z.codec(z.tuple([z.number(), z.number()]), periodSchema, {
  decode: ([sinceMs, untilMs]) => ({ sinceMs, untilMs }),
  encode: ({ sinceMs, untilMs }) => [sinceMs, untilMs] satisfies [number, number],
});

/** A thing's latest entry into one zone, and its exit. */
const entrySchema = z.object({
  /** The zone's id. Absent for the picture as a whole. */
  zone: z.string().optional(),
  /** The first and the last still that showed it inside. */
  ...periodSchema.shape,
  exitMs: z.number().optional(),
  /** The exit before this entry, if it has been inside before. */
  earlierExitMs: z.number().optional(),
  /** It was found standing inside, so there was no transition. */
  wasThere: z.boolean().optional(),
});

const thingSchema = z.object({
  id: z.number(),
  /** What the model last called it. */
  label: z.string(),
  /** What else the model has called it, as a car is now and then a truck. */
  otherLabels: z.array(z.string()).optional(),
  /** The first of the stills in a row in which the model has taken this person for an animal or a bicycle. */
  misreadSinceMs: z.number().optional(),
  /** The best that the model has given it. */
  confidence: z.number(),
  /** Where it was last seen. */
  last: shortPositionSchema,
  /** Where it was first detected, and a few positions since, oldest first. */
  trail: z.array(shortPositionSchema),
  /** Where it last came to rest, and since when. The detector's jitter does not move this. */
  rest: shortPositionSchema,
  /** Where a vehicle last stood for long enough to become part of the background, if it has since moved. */
  parkedBox: boxSchema.optional(),
  /** How it looked when it was last detected, and how the ground around it did. */
  patch: bytesSchema,
  surroundings: bytesSchema,
  /** How sharp that still was. */
  detail: z.number(),
  colours: z.array(z.number()).optional(),
  /** How its resting place looked before it came, if it was seen to come. */
  emptyPatch: bytesSchema.optional(),
  /** Its latest spell of moving, of which appearing is a part. Absent if it has never moved. */
  moved: shortPeriodSchema.optional(),
  /** The first of the stills in a row that have not shown it. */
  missedSinceMs: z.number().optional(),
  /** One of those stills showed its place changed, and not by light alone. */
  hasPlaceChanged: z.boolean().optional(),
  /** The first and the last of those stills that showed its place empty. */
  empty: shortPeriodSchema.optional(),
  goneMs: z.number().optional(),
  entries: z.array(entrySchema),
});

/** A stored `ChangeHistory`, which explains each field. */
export const historySchema = z.object({
  reference: viewSchema,
  last: viewSchema,
  atMs: z.number(),
  flicker: bytesSchema,
  speckCells: z.number(),
  calmSpeckCells: z.number().optional(),
  learntStills: z.number(),
});

export const sceneSchema = z.object({
  /** Tells whether a still has changed. Its time is that of the latest still. */
  history: historySchema,
  /** What the camera shows when nothing passes. Tells what is new in a still. */
  background: viewSchema,
  /** The model saw the last still that showed a change. */
  wasAnalysed: z.boolean(),
  /** When the latest stills were taken, in order. They tell whether a thing was missed, or only not looked for. */
  stillTimesMs: z.array(z.number()),
  things: z.array(thingSchema),
  nextThingId: z.number(),
  /** The ids of the zones for which the things have their entries. */
  zones: z.array(z.string()),
  /** For each part of the view, the turn at which a second look last found someone there. */
  turns: z.array(z.number()).optional(),
  /** The last still in which something moved, for when no model says what. */
  lastMotionMs: z.number().optional(),
  /** Only while a rule names parcels. */
  parcelWatch: parcelWatchSchema.optional(),
});

export type Position = z.output<typeof positionSchema>;
export type Entry = z.output<typeof entrySchema>;
export type Thing = z.output<typeof thingSchema>;
export type Scene = z.output<typeof sceneSchema>;
