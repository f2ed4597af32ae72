import { z } from 'zod';

// What a camera remembers of its view. It is stored, so every later release must still read it. Boxes are in shares
// of the picture, and times are those at which the stills were taken.

const bytes = z.codec(z.string(), z.instanceof(Uint8Array<ArrayBufferLike>), {
  decode: (text) => Buffer.from(text, 'base64'),
  encode: (data) => Buffer.from(data).toString('base64'),
});
const box = z.custom<readonly [number, number, number, number]>(
  (value) => z.array(z.number()).length(4).safeParse(value).success,
);
const view = z.object({ width: z.number(), height: z.number(), grey: bytes });

const thingSchema = z.object({
  label: z.string(),
  box,
  /** How it looked when it was last detected. */
  patch: bytes,
  /** Where it last came to rest. The detector's jitter does not move this. */
  restingBox: box,
  firstSeenMs: z.number(),
  lastSeenMs: z.number(),
  /** When it last arrived or moved. Never, if it was simply noticed. */
  stirredMs: z.number().optional(),
  /** Since when its place has looked otherwise. */
  goneSinceMs: z.number().optional(),
  /** `missed`: not detected, though something still moves there. `lost`: not even that. */
  state: z.enum(['seen', 'missed', 'lost']),
  /** Rules that have no more to say about it. */
  settledRules: z.array(z.string()),
  wasHeldBack: z.boolean(),
});

export const sceneSchema = z.object({
  lastStillMs: z.number(),
  /** The last still that showed a change, and whether the model saw it. */
  latest: view,
  wasAnalysed: z.boolean(),
  /** Up to a minute older, to show what crept in too slowly for one still to tell. */
  earlier: view.optional(),
  earlierSinceMs: z.number(),
  things: z.array(thingSchema),
});

export type Thing = z.output<typeof thingSchema>;
export type Scene = z.output<typeof sceneSchema>;
