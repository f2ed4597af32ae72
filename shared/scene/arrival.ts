import { z } from 'zod';
import { areaOf, touchesEdge } from '../domain/box.js';
import { DEEDS } from '../domain/labels.js';
import { boxSchema } from './scene.js';

/** A thing that has come, and the still that shows it best. Visits and follow-ups store these. */
export const arrivalSchema = z.object({
  /** The scene's id for it. Motion and a bare upload are no things, and have none. */
  thing: z.number().optional(),
  label: z.string(),
  /** Set if it is told of for staying or leaving. */
  when: z.enum(DEEDS).optional(),
  atMs: z.number(),
  eventId: z.string(),
  /** In shares of that event's picture. */
  box: boxSchema,
  confidence: z.number(),
});

export type Arrival = z.output<typeof arrivalSchema>;

/** A list of arrivals holds no more than this, so that a crowd fits a queue message and an email. */
const MAX_ARRIVALS = 60;

/** How well a still shows a thing: surely, large and whole. */
export const clarityOf = ({ confidence, box }: Pick<Arrival, 'confidence' | 'box'>): number =>
  confidence * Math.sqrt(areaOf(box)) * (touchesEdge(box) ? 0.5 : 1);

export const isSameArrival = (a: Arrival, b: Arrival): boolean =>
  a.thing === b.thing && a.when === b.when && (a.thing !== undefined || (a.atMs === b.atMs && a.label === b.label));

/** Each arrival keeps its earliest time, and takes the picture of whichever sighting of it is clearer. */
export function withSightings(arrivals: readonly Arrival[], sightings: readonly Arrival[]): Arrival[] {
  return arrivals.map((arrival) =>
    sightings
      .filter((sighting) => isSameArrival(sighting, arrival))
      .reduce((a, b) => ({ ...(clarityOf(b) > clarityOf(a) ? b : a), atMs: Math.min(a.atMs, b.atMs) }), arrival),
  );
}

/** In the order of their coming, each once. */
export function joinArrivals(known: readonly Arrival[], more: readonly Arrival[]): Arrival[] {
  const fresh = more.filter(
    (arrival, index) => ![...known, ...more.slice(0, index)].some((other) => isSameArrival(arrival, other)),
  );
  return withSightings([...known, ...fresh].slice(0, MAX_ARRIVALS), more).sort((a, b) => a.atMs - b.atMs);
}
