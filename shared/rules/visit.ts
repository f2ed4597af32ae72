import { z } from 'zod';
import { clarityOf } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { kindOf, mostAtOnce, peopleFirst, type Sighting, sightingSchema, tally } from '../domain/labels.js';
import { unique, uniqueBy } from '../util/lists.js';
import { MINUTE_MS } from '../util/time.js';
import { type Arrival, arrivalSchema, hasOwnBox, joinArrivals, withSightings } from './arrival.js';
import { appearanceSchema, withNewPeople } from './newPeople.js';

/** A visit is over when nothing wanted has moved for this long. */
export const VISIT_GAP_MS = MINUTE_MS;
/** A visit can still grow this long after its end, since its stills may come late. */
export const SETTLED_AFTER_MS = VISIT_GAP_MS + 2 * MINUTE_MS;
/** A street that is never empty still gets a new visit this often, so that none grows without end. */
const LONGEST_VISIT_MS = 30 * MINUTE_MS;
/** A camera remembers this many, so that a still that is two minutes late finds its own. */
const REMEMBERED_VISITS = 3;
/** Enough for a visit's longest gap, at ten stills a second. */
const MAX_LOOSE_STILLS = 600;

/** What became of one message that shows a visit, on one channel. It outlasts the message's receipt. */
export const visitDeliverySchema = z.object({
  id: z.string(),
  channel: z.string(),
  state: z.enum(['sent', 'waiting', 'failed', 'withheld']),
  /** When a sender noted that. Absent while it is only expected. */
  notedMs: z.number().optional(),
});

export const visitSchema = z.object({
  /** The id of the event that began it. */
  id: z.string(),
  startMs: z.number(),
  endMs: z.number(),
  arrivals: z.array(arrivalSchema),
  /** Of each kind, the most that were in view at once. */
  counts: z.array(sightingSchema),
  /** The ids of its events, oldest first. */
  stills: z.array(z.string()),
  /** An alert or a follow-up was decided on. `deliveries` says whether it went. */
  alert: z.boolean(),
  deliveries: z.array(visitDeliverySchema),
});

/** A visit as its camera remembers it. */
export const openVisitSchema = visitSchema.extend({
  appearances: z.array(appearanceSchema),
  /** The owner has deleted it, so whoever is still in view begins another. */
  isDeleted: z.boolean().optional(),
});

/** A stored still that is in no visit, and will be if one comes to span its time. */
export const looseStillSchema = z.object({ eventId: z.string(), atMs: z.number() });

export type Visit = z.output<typeof visitSchema>;
export type OpenVisit = z.output<typeof openVisitSchema>;
export type VisitDelivery = z.output<typeof visitDeliverySchema>;
export type LooseStill = z.output<typeof looseStillSchema>;

/** What one still brings to a visit. */
export interface Activity extends LooseStill {
  readonly arrivals: readonly Arrival[];
  /** All that is wanted and moving in it, however faint, and whenever that came. */
  readonly sightings: readonly Arrival[];
  /** Those that are plain enough to count. */
  readonly inView: readonly Arrival[];
  /** Some rule has matched it. */
  readonly hasMatch: boolean;
}

export const visitAt = (visits: readonly OpenVisit[], atMs: number): OpenVisit | undefined =>
  visits.findLast(
    ({ startMs, endMs }) =>
      atMs >= startMs - VISIT_GAP_MS && atMs <= endMs + VISIT_GAP_MS && atMs - startMs < LONGEST_VISIT_MS,
  );

/** The visit of a still's time, with that still in it. Only an arrival or a match begins one. */
export function joinVisit(visits: readonly OpenVisit[], activity: Activity): OpenVisit | undefined {
  const { eventId, atMs, sightings, inView, hasMatch } = activity;
  const current = visitAt(visits, atMs);
  const open = current?.isDeleted ? undefined : current;
  // Whoever is still in view when a visit is deleted, or has grown too long, begins the next.
  const isCut = current ? current.isDeleted : visits.some(({ endMs }) => atMs >= endMs && atMs <= endMs + VISIT_GAP_MS);
  const arrivals = isCut ? [...activity.arrivals, ...inView] : activity.arrivals;
  const isWithin = open && (sightings.length > 0 || (atMs >= open.startMs && atMs <= open.endMs));
  if (arrivals.length === 0 && !hasMatch && !isWithin) return undefined;

  // A parcel is found only after its person has gone.
  const personTimesMs = arrivals.flatMap(({ evidence }) => (evidence ? Date.parse(evidence.personAt) : []));
  const kinds = new Set([...(open?.arrivals ?? []), ...arrivals].map(({ label }) => kindOf(label)));
  const own = {
    id: eventId,
    startMs: Math.min(atMs, ...personTimesMs.filter((timeMs) => atMs - timeMs <= SETTLED_AFTER_MS)),
    endMs: atMs,
    arrivals: [...arrivals],
    counts: mostAtOnce(tally(arrivals), tally(inView.filter(({ label }) => kinds.has(kindOf(label))))),
    stills: [eventId],
    alert: false,
    deliveries: [],
  };
  const before = open ?? { ...own, arrivals: [], counts: [], appearances: [] };
  const merged = mergeVisits(before, own);
  return withNewPeople(before, { ...merged, arrivals: withSightings(merged.arrivals, sightings) }, inView);
}

/** What a camera remembers after a still. The visit takes in the loose stills that it now spans, and those that prove a parcel: `joinedIds`. */
export function remember(
  { visits, looseStills }: { visits: OpenVisit[]; looseStills: LooseStill[] },
  visit: OpenVisit | undefined,
  still: LooseStill | undefined,
): { visits: OpenVisit[]; looseStills: LooseStill[]; joinedIds: string[] } {
  if (!visit) {
    const recent = looseStills.filter(({ atMs }) => !still || Math.abs(still.atMs - atMs) <= SETTLED_AFTER_MS);
    return { visits, looseStills: unique([...recent, still]).slice(-MAX_LOOSE_STILLS), joinedIds: [] };
  }
  const spanned = looseStills.filter(({ atMs }) => atMs >= visit.startMs && atMs <= visit.endMs);
  const evidence = visit.arrivals.flatMap((one) => (one.eventId === still?.eventId ? (one.evidence ?? []) : []));
  const joinedIds = unique([
    ...spanned.map(({ eventId }) => eventId),
    ...evidence.flatMap(({ beforeId, personId }) => [beforeId, personId]),
  ]);
  const whole = { ...visit, stills: oldestFirst([...visit.stills, ...joinedIds]) };
  return {
    visits: [...visits.filter(({ id }) => id !== visit.id), whole].slice(-REMEMBERED_VISITS),
    looseStills: looseStills.filter((one) => !spanned.includes(one)),
    joinedIds,
  };
}

/** Two accounts of one visit as one. Their order does not matter, nor does a repeat. */
export const mergeVisits = (a: Visit, b: Visit): Visit => ({
  id: a.id,
  startMs: Math.min(a.startMs, b.startMs),
  endMs: Math.max(a.endMs, b.endMs),
  arrivals: joinArrivals(a.arrivals, b.arrivals),
  counts: oncePerKind(mostAtOnce(a.counts, b.counts)),
  stills: oldestFirst([...a.stills, ...b.stills]),
  alert: a.alert || b.alert,
  deliveries: mergeDeliveries(a.deliveries, b.deliveries),
});

/** Of two accounts of one delivery, the later stands. */
export const mergeDeliveries = (a: readonly VisitDelivery[], b: readonly VisitDelivery[]): VisitDelivery[] =>
  uniqueBy(
    [...b, ...a].sort((one, other) => (other.notedMs ?? 0) - (one.notedMs ?? 0)),
    ({ id, channel }) => `${id} ${channel}`,
  );

/** Event ids sort newest first. */
const oldestFirst = (ids: readonly string[]): string[] => unique(ids).sort().reverse();

/** Whoever stays or leaves is among those who came. But a parcel that is taken is not the one that is left. */
const oncePerKind = (counts: readonly Sighting[]): Sighting[] =>
  counts.filter(
    ({ label, when, isUnnamed }) =>
      !when || !counts.some((other) => !other.when && !isUnnamed && kindOf(other.label) === kindOf(label)),
  );

/** The event that shows a visit best: its clearest person, or else its clearest arrival, or else its first still. */
export function bestOf({ id, arrivals }: Pick<Visit, 'id' | 'arrivals'>): { bestStill: string; bestBox?: Box } {
  const [best] = arrivals.toSorted((a, b) => peopleFirst(a, b) || clarityOf(b) - clarityOf(a));
  return { bestStill: best?.eventId ?? id, bestBox: best && hasOwnBox(best) ? best.box : undefined };
}
