import { z } from 'zod';
import { boxSchema, bytesSchema, viewSchema } from '../stored.js';

// What a camera with a parcel rule remembers. It is stored, so every later release must still read it.

const sightingSchema = z.object({ eventId: z.string(), atMs: z.number(), box: boxSchema, confidence: z.number() });

/** A place that differs from how it was before the visit, as it would with a parcel put there or taken away. */
const differenceSchema = z.object({
  verb: z.enum(['arrives', 'leaves']),
  box: boxSchema,
  /** The first still that showed it, and how it looked there. */
  sinceMs: z.number(),
  patch: bytesSchema,
});

/** A still with a picture, and where it shows people, animals and vehicles, none of which is a parcel. */
const calmSchema = z.object({ eventId: z.string(), occupied: z.array(boxSchema) });

export const parcelWatchSchema = z.object({
  /** The last still before the visit under way or, with none, the last still. */
  calm: calmSchema,
  visit: z
    .object({
      /** The background when it began, in cells. */
      before: viewSchema,
      /** Where people have been. */
      people: z.array(sightingSchema),
      differences: z.array(differenceSchema),
    })
    .optional(),
});

export type ParcelWatch = z.output<typeof parcelWatchSchema>;
export type PersonSighting = z.output<typeof sightingSchema>;
export type Difference = z.output<typeof differenceSchema>;
