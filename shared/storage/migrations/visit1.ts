import { z } from 'zod';
import { sightingSchema, tally } from '../../domain/labels.js';
import { arrivalSchema } from '../../rules/arrival.js';
import { type Visit, visitSchema } from '../../rules/visit.js';

// Arrivals and visits as releases 2 and 3 stored them.

export const arrivalSchema1 = arrivalSchema
  .extend({ thing: z.number().optional() })
  .transform(({ thing, ...arrival }) => ({ ...arrival, trackId: thing }));

/** They counted every track, and kept no account of their messages. */
export const visitSchema1 = visitSchema
  .omit({ deliveries: true })
  .extend({ arrivals: z.array(arrivalSchema1), counts: z.array(sightingSchema).optional() })
  .transform((visit): Visit => ({ ...visit, counts: visit.counts ?? tally(visit.arrivals), deliveries: [] }));

const storedSchema1 = z.object({ version: z.literal(1), camera: z.string() });

/** Anything that is no earlier version is passed on as it is. */
export function migrateVisit(json: unknown): unknown {
  const { data: stored } = storedSchema1.safeParse(json);
  const visit = stored && visitSchema1.safeParse(json).data;
  return visit ? { ...visit, camera: stored.camera, version: 2 } : json;
}
