import { isPerson, tally } from '../domain/labels.js';
import { type Arrival, joinArrivals, newArrivals, withSightings } from '../scene/arrival.js';
import { shortHash } from '../util/hash.js';
import { groupBy, unique } from '../util/lists.js';
import { toArrival } from './activity.js';
import { countHeldBack } from './cooldowns.js';
import type { FollowUp, Memory, Progress } from './memory.js';
import { describePause, type Pause, pauseSince } from './pauses.js';
import type { Throttled } from './throttle.js';
import type { TrackedStill } from './trackStill.js';

export const isFor = ({ channel, dueMs }: FollowUp, one: Throttled): boolean =>
  one.action === 'later' && channel === one.channel && dueMs === one.cooldownEndMs;

/** Adds what a still's cooldowns hold, and gives what they held before a better picture if this is one. */
export function holdForFollowUps(
  before: readonly FollowUp[],
  throttled: readonly Throttled[],
  { observation, candidates }: TrackedStill,
): FollowUp[] {
  const { eventId, file, outcome } = observation;
  const sightings = candidates.filter(({ track }) => track).map((candidate) => toArrival(observation, candidate));
  let followUps = before.map((followUp) => ({ ...followUp, arrivals: withSightings(followUp.arrivals, sightings) }));

  const later = throttled.filter(({ action }) => action === 'later');
  for (const [, held] of groupBy(later, ({ channel, cooldownEndMs }) => `${channel} ${String(cooldownEndMs)}`)) {
    const [{ channel, cooldownEndMs: dueMs = observation.atMs }] = held;
    const waiting = followUps.find((followUp) => isFor(followUp, held[0]));
    const id = `follow-up-${shortHash(eventId, String(dueMs))}`;
    const followUp = waiting ?? {
      id,
      channel,
      dueMs,
      first: { eventId, file, outcome },
      rules: [],
      arrivals: [],
      sightings: [],
    };
    const added = newArrivals(
      followUp.arrivals,
      held.map(({ candidate, when }) => toArrival(observation, candidate, when)),
    );
    followUps = [
      ...followUps.filter((other) => other !== waiting),
      {
        ...followUp,
        rules: unique([...followUp.rules, ...held.map(({ rule }) => rule.name)]),
        arrivals: joinArrivals(followUp.arrivals, added),
        sightings: tally([...followUp.sightings, ...added]),
      },
    ];
  }
  return followUps;
}

export interface DueFollowUp extends FollowUp {
  /** Why it is not to be sent, as in "the camera was snoozed". */
  readonly withheld?: string;
}

/** Takes out the follow-ups whose cooldowns have ended. What was waiting when a pause began is withheld. */
export function takeDueFollowUps(
  before: Memory,
  camera: string,
  pauses: readonly Pause[],
  nowMs: number,
): { memory: Memory; due: DueFollowUp[] } {
  const pauseFor = ({ atMs }: Arrival): Pause | undefined => pauseSince(pauses, camera, atMs, nowMs);
  let memory = { ...before, followUps: before.followUps.filter(({ dueMs }) => dueMs > nowMs) };
  const due: DueFollowUp[] = [];
  for (const followUp of before.followUps.filter(({ dueMs }) => dueMs <= nowMs)) {
    const [pause] = unique(followUp.arrivals.map(pauseFor));
    const withheld = followUp.arrivals.filter(pauseFor);
    if (!pause) due.push(followUp);
    else if (withheld.length === followUp.arrivals.length) {
      memory = afterWithholding(memory, followUp);
      due.push({ ...followUp, withheld: describePause(pause, 'past') });
    } else {
      memory = afterWithholding(memory, { ...followUp, arrivals: withheld, sightings: tally(withheld) });
      due.push(without(followUp, withheld));
    }
  }
  return { memory, due };
}

/** What a follow-up held is counted instead. A person in it is told after all, if still there when the pause ends. */
function afterWithholding(memory: Memory, { channel, rules, arrivals, sightings }: FollowUp): Memory {
  const peopleIds = arrivals
    .filter(({ label, when }) => isPerson(label) && when !== 'leaves')
    .map(({ thing }) => thing);
  const waitAgain = (progress: Progress): Progress =>
    peopleIds.includes(progress.id) ? { ...progress, state: 'waiting' } : progress;
  return {
    ...memory,
    throttle: sightings.reduce(
      (state, { label, count }) => countHeldBack(state, channel, label, count),
      memory.throttle,
    ),
    records: memory.records.map((record) =>
      rules.includes(record.rule) ? { ...record, things: record.things.map(waitAgain) } : record,
    ),
  };
}

const without = (followUp: FollowUp, withheld: readonly Arrival[]): FollowUp => ({
  ...followUp,
  arrivals: followUp.arrivals.filter((arrival) => !withheld.includes(arrival)),
  sightings: tally([...followUp.sightings, ...withheld.map((arrival) => ({ ...arrival, count: -1 }))]).filter(
    ({ count }) => count > 0,
  ),
});
