import { z } from 'zod';
import { clarityOf } from '../domain/box.js';
import { kindOf, peopleFirst, VERBS } from '../domain/labels.js';
import { evidenceSchema, MAX_CLOSE_UPS } from '../domain/message.js';
import { colourDistance } from '../scene/colours.js';
import { boxSchema } from '../scene/stored.js';
import { groupBy, uniqueBy } from '../util/lists.js';

/** Something that has come, and the still that shows it best. Visits and follow-ups store these. */
export const arrivalSchema = z.object({
  /** Motion, a parcel and a bare upload have none. One person may have many tracks. */
  trackId: z.number().optional(),
  label: z.string(),
  /** Set if a rule matched it for staying or leaving. */
  when: z.enum(VERBS).optional(),
  atMs: z.number(),
  eventId: z.string(),
  /** In shares of that event's picture. */
  box: boxSchema,
  confidence: z.number(),
  colours: z.array(z.number()).optional(),
  /** A person whom the visit had not shown before. */
  isNew: z.boolean().optional(),
  /** Set in a follow-up, which may show several visits. */
  visitId: z.string().optional(),
  /** Both are set for something that was left or taken. */
  isUnnamed: z.boolean().optional(),
  evidence: evidenceSchema.optional(),
});

export type Arrival = z.output<typeof arrivalSchema>;

/** A list of arrivals holds no more than this, so that a crowd fits a queue message. */
export const MAX_ARRIVALS = 60;
/** More close-ups of one gardener would bury a stranger. Only new people get more. */
const USUAL_CLOSE_UPS = 6;

/** Motion and a bare upload have nothing to show close up. */
export const hasOwnBox = ({ trackId, isUnnamed = false }: Arrival): boolean => trackId !== undefined || isUnnamed;

/** The same for every account of one arrival. */
const keyOfArrival = ({ trackId, when = 'arrives', atMs, label }: Arrival): string =>
  `${when} ${trackId ?? `${label} ${atMs}`}`;

/** Each arrival keeps its earliest time, and takes the picture of whichever sighting of it is clearer. */
export function withSightings(arrivals: readonly Arrival[], sightings: readonly Arrival[]): Arrival[] {
  const sightingsByKey = groupBy(sightings, keyOfArrival);
  const merge = (a: Arrival, b: Arrival): Arrival => ({
    ...a,
    ...(clarityOf(b) > clarityOf(a) && b),
    atMs: Math.min(a.atMs, b.atMs),
    isNew: a.isNew ?? b.isNew,
  });
  return arrivals.map((arrival) => (sightingsByKey.get(keyOfArrival(arrival)) ?? []).reduce(merge, arrival));
}

/** In the order of their coming, each once. A full list keeps those that look most different, and people first. */
export function joinArrivals(known: readonly Arrival[], more: readonly Arrival[]): Arrival[] {
  const all = withSightings(uniqueBy([...known, ...more], keyOfArrival), more);
  const listed = all.length > MAX_ARRIVALS ? mostDifferent(all, MAX_ARRIVALS) : all;
  return listed.sort((a, b) => a.atMs - b.atMs);
}

/** Those that are worth a close-up, the most telling first. */
export function forCloseUps(arrivals: readonly Arrival[]): Arrival[] {
  const newCount = arrivals.filter(({ isNew }) => isNew).length;
  const kindCount = groupBy(arrivals, ({ label }) => kindOf(label)).size;
  const count = Math.min(Math.max(USUAL_CLOSE_UPS, newCount + kindCount - 1), MAX_CLOSE_UPS);
  return mostDifferent(arrivals.filter(hasOwnBox), count);
}

/** New people, and then always the one that is least like any before it: farthest-point sampling. */
function mostDifferent(arrivals: readonly Arrival[], count: number): Arrival[] {
  const chosen: Arrival[] = [];
  let rest = arrivals.map((arrival) => ({ arrival, distance: Number.MAX_VALUE }));
  while (chosen.length < count) {
    const [next, ...others] = rest.sort(
      ({ arrival: a, distance: ofA }, { arrival: b, distance: ofB }) =>
        Number(b.isNew ?? false) - Number(a.isNew ?? false) ||
        ofB - ofA ||
        peopleFirst(a, b) ||
        clarityOf(b) - clarityOf(a),
    );
    if (!next) break;
    chosen.push(next.arrival);
    rest = others.map(({ arrival, distance }) => ({
      arrival,
      distance: Math.min(distance, distanceBetween(arrival, next.arrival)),
    }));
  }
  return chosen;
}

const distanceBetween = (a: Arrival, b: Arrival): number =>
  kindOf(a.label) === kindOf(b.label) && a.when === b.when ? colourDistance(a.colours ?? [], b.colours) : Infinity;
