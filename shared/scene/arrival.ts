import { z } from 'zod';
import { areaOf, touchesEdge } from '../domain/box.js';
import { peopleFirst, VERBS } from '../domain/labels.js';
import { evidenceSchema } from '../domain/message.js';
import { groupBy, uniqueBy } from '../util/lists.js';
import { boxSchema } from './stored.js';

/** A thing that has come, and the still that shows it best. Visits and follow-ups store these. */
export const arrivalSchema = z.object({
  /** The scene's id for it. Motion, a parcel and a bare upload are no things, and have none. */
  thing: z.number().optional(),
  label: z.string(),
  /** Set if it is told of for staying or leaving. */
  when: z.enum(VERBS).optional(),
  atMs: z.number(),
  eventId: z.string(),
  /** In shares of that event's picture. */
  box: boxSchema,
  confidence: z.number(),
  /** Both are set for something that was left or taken. */
  isUnnamed: z.boolean().optional(),
  evidence: evidenceSchema.optional(),
});

export type Arrival = z.output<typeof arrivalSchema>;

/** How many of one label there were, and the best confidence among them. */
export const labelCountSchema = z.object({
  label: z.string(),
  count: z.number(),
  confidence: z.number(),
  when: z.enum(VERBS).optional(),
  isUnnamed: z.boolean().optional(),
});

/** A list of arrivals holds no more than this, so that a crowd fits a queue message and an email. */
export const MAX_ARRIVALS = 60;

/** How well a still shows a thing: surely, large and whole. */
export const clarityOf = ({ confidence, box }: Pick<Arrival, 'confidence' | 'box'>): number =>
  confidence * Math.sqrt(areaOf(box)) * (touchesEdge(box) ? 0.5 : 1);

/** Motion and a bare upload have nothing to show close up. */
export const hasOwnBox = ({ thing, isUnnamed = false }: Arrival): boolean => thing !== undefined || isUnnamed;

/** The same for every account of one arrival. */
const keyOfArrival = ({ thing, when = 'arrives', atMs, label }: Arrival): string =>
  `${when} ${thing ?? `${label} ${atMs}`}`;

/** Each arrival keeps its earliest time, and takes the picture of whichever sighting of it is clearer. */
export function withSightings(arrivals: readonly Arrival[], sightings: readonly Arrival[]): Arrival[] {
  const sightingsByKey = groupBy(sightings, keyOfArrival);
  return arrivals.map((arrival) =>
    (sightingsByKey.get(keyOfArrival(arrival)) ?? []).reduce(
      (a, b) => ({ ...(clarityOf(b) > clarityOf(a) ? b : a), atMs: Math.min(a.atMs, b.atMs) }),
      arrival,
    ),
  );
}

/** Those of `more` that are not among `known`, each once. */
export function newArrivals(known: readonly Arrival[], more: readonly Arrival[]): Arrival[] {
  const knownKeys = new Set(known.map(keyOfArrival));
  return uniqueBy(more, keyOfArrival).filter((arrival) => !knownKeys.has(keyOfArrival(arrival)));
}

/** In the order of their coming, each once. In a full list a person takes the place of anything else. */
export function joinArrivals(known: readonly Arrival[], more: readonly Arrival[]): Arrival[] {
  const listed = [...known, ...newArrivals(known, more)].sort(peopleFirst).slice(0, MAX_ARRIVALS);
  return withSightings(listed, more).sort((a, b) => a.atMs - b.atMs);
}
