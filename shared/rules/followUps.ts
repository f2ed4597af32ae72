import { isPerson, mostAtOnce } from '../domain/labels.js';
import { shortHash } from '../util/hash.js';
import { groupBy, unique, uniqueBy } from '../util/lists.js';
import { countsOf, toArrival, withInView } from './activity.js';
import { type Arrival, joinArrivals, withSightings } from './arrival.js';
import { keyOfTopic } from './cooldowns.js';
import type { Finding } from './match.js';
import type { Circumstances, Throttled } from './throttle.js';
import type { Visit } from './visit.js';
import { type FollowUp, followUpFor, type Waiting } from './waiting.js';

/** A cooldown of days could hold more, but a queue message could not name them. */
const MAX_VISITS = 300;

export const followUpIdOf = (firstEventId: string): string => `follow-up-${shortHash(firstEventId)}`;

/** Adds what a still's cooldowns hold back, and brings what they held before up to date with the still. */
export function withFollowUps(
  before: readonly Waiting[],
  throttled: readonly Throttled[],
  findings: readonly Finding[],
  circumstances: Circumstances,
): Waiting[] {
  const later = throttled.filter(({ action }) => action === 'later');
  const held = [...groupBy(later, ({ channel }) => channel)].map(([channel, own]) =>
    withHeld(followUpFor(before, channel), own, circumstances),
  );
  const others = before.filter((one) => !held.some(({ id, channel }) => id === one.id && channel === one.channel));
  return [...others, ...held].map((one) => (one.kind === 'follow-up' ? withStill(one, findings, circumstances) : one));
}

function withHeld(
  waiting: FollowUp | undefined,
  held: readonly [Throttled, ...Throttled[]],
  { observation, visit }: Circumstances,
): FollowUp {
  const { eventId, file, outcome, atMs } = observation;
  const { rules = [], arrivals = [], visitIds = [], counts = [], topics = [], dueMs = Infinity } = waiting ?? {};
  const added = held.map(({ candidate, when }) => ({ ...toArrival(observation, candidate, when), visitId: visit?.id }));
  const [soonestMs] = unique([
    waiting?.soonestMs,
    ...held.filter(({ topic }) => isPerson(topic.label)).map((one) => one.soonestMs),
  ]).sort((a, b) => a - b);
  return {
    kind: 'follow-up',
    id: followUpIdOf(eventId),
    channel: held[0].channel,
    still: { eventId, file, outcome },
    ...waiting,
    dueMs: Math.min(dueMs, ...held.map((one) => one.dueMs)),
    soonestMs,
    sounds: (waiting?.sounds ?? false) || held.some(({ sounds }) => sounds),
    rules: unique([...rules, ...held.map(({ rule }) => rule.name)]),
    arrivals: joinArrivals(arrivals, withMarks(added, visit)),
    visitIds: unique([...visitIds, visit?.id]).slice(0, MAX_VISITS),
    counts: mostAtOnce(counts, countsOf(held, [], atMs)),
    topics: uniqueBy([...topics, ...held.map(({ topic }) => topic)], keyOfTopic),
  };
}

/** A first glimpse is often a shoulder at the picture's edge, so someone may prove to be new only while they wait. */
function withStill(followUp: FollowUp, findings: readonly Finding[], { observation, visit }: Circumstances): FollowUp {
  if (!visit || !followUp.visitIds.includes(visit.id)) return followUp;
  const own = findings.filter(({ rule }) => followUp.rules.includes(rule.name));
  const sightings = own.flatMap(({ candidate }) => (candidate?.track ? toArrival(observation, candidate) : []));
  const arrivals = withMarks(withSightings(followUp.arrivals, sightings), visit);
  const { dueMs, soonestMs = dueMs } = followUp;
  return {
    ...followUp,
    arrivals,
    counts: withInView(followUp.counts, own, observation.atMs),
    ...(followUp.visitIds[0] === visit.id && { period: { startMs: visit.startMs, endMs: visit.endMs } }),
    ...(arrivals.some(({ isNew }) => isNew) && {
      sounds: true,
      dueMs: Math.min(dueMs, Math.max(soonestMs, observation.atMs)),
    }),
  };
}

/** Marks those whom the visit knows to be new. */
function withMarks(arrivals: readonly Arrival[], visit?: Visit): Arrival[] {
  const newIds = new Set(visit?.arrivals.filter(({ isNew }) => isNew).map(({ trackId }) => trackId));
  return arrivals.map((one) => (!one.when && newIds.has(one.trackId) ? { ...one, isNew: true } : one));
}
