import { ANY_UPLOAD, type Deed, tally } from '../domain/labels.js';
import { type Arrival, isSameArrival, joinArrivals, withSightings } from '../scene/arrival.js';
import { shortHash } from '../util/hash.js';
import type { Candidate, Followed } from './follow.js';
import type { FollowUp } from './memory.js';
import type { Observation } from './observation.js';
import { deedOf, type Wish } from './wishes.js';

/** How a still shows a candidate. With none, it stands for the upload itself. */
export function toArrival({ eventId, atMs }: Observation, candidate?: Candidate, when?: Deed): Arrival {
  const { label, confidence, box } = candidate?.detection ?? { label: ANY_UPLOAD, confidence: 1, box: [0, 0, 1, 1] };
  return { thing: candidate?.thing?.id, label, when, atMs, eventId, box, confidence };
}

/** Adds what a still's cooldowns hold, and gives what they held before a better picture if this is one. */
export function holdForFollowUps(
  before: readonly FollowUp[],
  wishes: readonly Wish[],
  { observation, candidates }: Followed,
): FollowUp[] {
  const { eventId, file, outcome } = observation;
  const sightings = candidates.filter(({ thing }) => thing).map((candidate) => toArrival(observation, candidate));
  let followUps = before.map((followUp) => ({ ...followUp, arrivals: withSightings(followUp.arrivals, sightings) }));

  for (const wish of wishes) {
    const { channel, followUpMs: dueMs, rule } = wish;
    if (dueMs === undefined) continue;
    const pending = followUps.find((followUp) => isFor(followUp, wish));
    const id = `follow-up-${shortHash(eventId, String(dueMs))}`;
    const empty = { id, channel, dueMs, first: { eventId, file, outcome }, rules: [], arrivals: [], sightings: [] };
    const added = holding(pending ?? empty, toArrival(observation, wish.candidate, deedOf(wish)), rule.name);
    followUps = [...followUps.filter((followUp) => followUp !== pending), added];
  }
  return followUps;
}

export const isFor = ({ channel, dueMs }: FollowUp, wish: Wish): boolean =>
  channel === wish.channel && dueMs === wish.followUpMs;

function holding(followUp: FollowUp, arrival: Arrival, rule: string): FollowUp {
  const rules = [...new Set([...followUp.rules, rule])];
  if (followUp.arrivals.some((other) => isSameArrival(other, arrival))) return { ...followUp, rules };
  return {
    ...followUp,
    rules,
    arrivals: joinArrivals(followUp.arrivals, [arrival]),
    sightings: tally([...followUp.sightings, arrival]),
  };
}
