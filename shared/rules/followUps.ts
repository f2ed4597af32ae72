import { mostAtOnce } from '../domain/labels.js';
import { shortHash } from '../util/hash.js';
import { groupBy, unique, uniqueBy } from '../util/lists.js';
import { countsOf, periodOfPeople, toArrival, withInView } from './activity.js';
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
  return {
    kind: 'follow-up',
    id: followUpIdOf(eventId),
    channel: held[0].channel,
    still: { eventId, file, outcome },
    ...waiting,
    dueMs: Math.min(dueMs, ...held.map((one) => one.dueMs)),
    sounds: (waiting?.sounds ?? false) || held.some(({ sounds }) => sounds),
    rules: unique([...rules, ...held.map(({ rule }) => rule.name)]),
    arrivals: joinArrivals(arrivals, withMarks(added, visit)),
    visitIds: unique([...visitIds, visit?.id]).slice(0, MAX_VISITS),
    counts: mostAtOnce(counts, countsOf(held, [], atMs)),
    topics: uniqueBy([...topics, ...held.map(({ topic }) => topic)], keyOfTopic),
  };
}

/** Whoever waits may give a better picture meanwhile, or be joined by others. */
function withStill(followUp: FollowUp, findings: readonly Finding[], { observation, visit }: Circumstances): FollowUp {
  if (!visit || !followUp.visitIds.includes(visit.id)) return followUp;
  const own = findings.filter(({ rule }) => followUp.rules.includes(rule.name));
  const sightings = own.flatMap(({ candidate }) => (candidate?.track ? toArrival(observation, candidate) : []));
  return {
    ...followUp,
    arrivals: withSightings(followUp.arrivals, sightings),
    counts: withInView(followUp.counts, own, observation.atMs),
    period: periodOfPeople(visit, own, observation.atMs) ?? followUp.period,
  };
}

/** Marks those whom the visit knows to be new. */
function withMarks(arrivals: readonly Arrival[], visit?: Visit): Arrival[] {
  const newIds = new Set(visit?.arrivals.filter(({ isNew }) => isNew).map(({ trackId }) => trackId));
  return arrivals.map((one) => (!one.when && newIds.has(one.trackId) ? { ...one, isNew: true } : one));
}
