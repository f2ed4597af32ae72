import { z } from 'zod';

// What a camera remembers of its view. It is stored, so every later release must still read it. Boxes are in shares
// of the picture, and times are those at which the stills were taken.

export const bytesSchema = z.codec(z.string(), z.instanceof(Uint8Array<ArrayBufferLike>), {
  decode: (text) => Buffer.from(text, 'base64'),
  encode: (data) => Buffer.from(data).toString('base64'),
});
export const boxSchema = z.custom<readonly [number, number, number, number]>(
  (value) => Array.isArray(value) && value.length === 4 && value.every(Number.isFinite),
);
export const viewSchema = z.object({ width: z.number(), height: z.number(), grey: bytesSchema });

const placeSchema = z.object({ atMs: z.number(), box: boxSchema });

const thingSchema = z.object({
  id: z.number(),
  label: z.string(),
  /** The best that the model has given it. */
  confidence: z.number(),
  /** Where it was last detected. */
  last: placeSchema,
  /** Where it was first detected, and a few places since, oldest first. */
  trail: z.array(placeSchema),
  /** Where it last came to rest, and since when. The detector's jitter does not move this. */
  rest: placeSchema,
  /** Where a vehicle last stood for long enough to become part of the backdrop, if it has since moved. */
  bay: boxSchema.optional(),
  /** How it looked when it was last detected. */
  patch: bytesSchema,
  colours: z.array(z.number()).optional(),
  /** How its resting place looked before it came, if it was seen to come. */
  emptyPatch: bytesSchema.optional(),
  /** When it last arrived or moved. Never, if it stood there before. */
  stirredMs: z.number().optional(),
  /** The first of the stills in a row in which it was not detected. */
  missedSinceMs: z.number().optional(),
  /** The stills in a row in which its place, though in plain view, has looked otherwise. */
  absence: z.object({ sinceMs: z.number(), stills: z.number() }).optional(),
  goneMs: z.number().optional(),
});

const backgroundSchema = z.object({
  reference: viewSchema,
  last: viewSchema,
  atMs: z.number(),
  flicker: bytesSchema,
  speckCells: z.number(),
  learntStills: z.number(),
});

export const sceneSchema = z.object({
  /** Tells whether a still has changed. Its time is that of the latest still. */
  background: backgroundSchema,
  /** The view without what is passing through it. Tells what is new in a still. */
  backdrop: viewSchema,
  /** The model saw the last still that showed a change. */
  wasAnalysed: z.boolean(),
  things: z.array(thingSchema),
  nextThingId: z.number(),
  /** The last still in which something moved, for when no model says what. */
  lastMotionMs: z.number().optional(),
});

export type Place = z.output<typeof placeSchema>;
export type Thing = z.output<typeof thingSchema>;
export type Scene = z.output<typeof sceneSchema>;
