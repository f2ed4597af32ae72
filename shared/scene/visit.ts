import { z } from 'zod';
import type { Box } from '../domain/detection.js';
import { isPerson, peopleFirst, type Sighting, tally, totalOf } from '../domain/labels.js';
import { MINUTE_MS } from '../util/time.js';
import {
  type Arrival,
  arrivalSchema,
  clarityOf,
  hasOwnBox,
  joinArrivals,
  MAX_ARRIVALS,
  newArrivals,
  labelCountSchema,
  withSightings,
} from './arrival.js';

/** A visit is over when nothing wanted has moved for this long. */
export const VISIT_GAP_MS = MINUTE_MS;
/** A street that is never empty still gets a new visit this often, so that none grows without end. */
const LONGEST_VISIT_MS = 30 * MINUTE_MS;
/** A camera remembers this many, so that a still that is two minutes late finds its own. */
const REMEMBERED_VISITS = 3;

export const visitSchema = z.object({
  /** The id of the event that began it. */
  id: z.string(),
  startMs: z.number(),
  endMs: z.number(),
  arrivals: z.array(arrivalSchema),
  /** Counts every arrival. Absent while all of them are listed. */
  counts: z.array(labelCountSchema).optional(),
  /** The ids of its events, oldest first. */
  stills: z.array(z.string()),
  /** An alert or a follow-up told of it. */
  alert: z.boolean(),
});

export type Visit = z.output<typeof visitSchema>;

/** What one still brings to a visit. */
export interface Activity {
  readonly eventId: string;
  readonly atMs: number;
  readonly arrivals: readonly Arrival[];
  /** Every wanted thing that is moving in it, whenever that came. */
  readonly sightings: readonly Arrival[];
  readonly alert: boolean;
}

/** Puts a still in the visit of its time. Only an arrival or an alert begins one. */
export function joinVisit(visits: readonly Visit[], activity: Activity): { visits: Visit[]; visit?: Visit } {
  const { eventId, atMs, arrivals, sightings, alert } = activity;
  const canBegin = arrivals.length > 0 || alert;
  const current = visits.findLast(
    ({ startMs, endMs }) =>
      atMs >= startMs - VISIT_GAP_MS && atMs <= endMs + VISIT_GAP_MS && atMs - startMs < LONGEST_VISIT_MS,
  );
  if (!canBegin && (!current || sightings.length === 0)) return { visits: [...visits] };
  // Every person is listed, so one who would not fit begins another visit.
  const everyone = [...(current?.arrivals ?? []), ...newArrivals(current?.arrivals ?? [], arrivals)];
  const open = everyone.filter(({ label }) => isPerson(label)).length <= MAX_ARRIVALS ? current : undefined;

  const own = {
    id: eventId,
    startMs: atMs,
    endMs: atMs,
    arrivals: joinArrivals([], arrivals),
    stills: [eventId],
    alert,
  };
  const merged = open ? mergeVisits(open, own) : own;
  const counts = tally([...(open ? countsOf(open) : []), ...newArrivals(open?.arrivals ?? [], arrivals)]);
  const visit = {
    ...merged,
    arrivals: withSightings(merged.arrivals, sightings),
    counts: totalOf(counts) > merged.arrivals.length ? counts : undefined,
  };
  return { visit, visits: [...visits.filter((other) => other !== open), visit].slice(-REMEMBERED_VISITS) };
}

export const countsOf = ({ counts, arrivals }: Pick<Visit, 'counts' | 'arrivals'>): Sighting[] =>
  counts ?? tally(arrivals);

/** Two accounts of one visit as one. Their order does not matter, nor does a repeat. */
export const mergeVisits = (a: Visit, b: Visit): Visit => ({
  id: a.id,
  startMs: Math.min(a.startMs, b.startMs),
  endMs: Math.max(a.endMs, b.endMs),
  arrivals: joinArrivals(a.arrivals, b.arrivals),
  // Counts only grow, so the larger are the later.
  counts: totalOf(b.counts ?? []) > totalOf(a.counts ?? []) ? b.counts : a.counts,
  // Event ids sort newest first.
  stills: [...new Set([...a.stills, ...b.stills])].sort().reverse(),
  alert: a.alert || b.alert,
});

/** The event that shows a visit best: its clearest person, or else its clearest arrival, or else its first still. */
export function bestOf({ id, arrivals }: Pick<Visit, 'id' | 'arrivals'>): { bestStill: string; bestBox?: Box } {
  const [best] = arrivals.toSorted((a, b) => peopleFirst(a, b) || clarityOf(b) - clarityOf(a));
  return { bestStill: best?.eventId ?? id, bestBox: best && hasOwnBox(best) ? best.box : undefined };
}
