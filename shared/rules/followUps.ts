import { isPerson, tally, totalOf } from '../domain/labels.js';
import { joinArrivals, newArrivals, withSightings } from '../scene/arrival.js';
import { shortHash } from '../util/hash.js';
import { groupBy, unique } from '../util/lists.js';
import { toArrival } from './activity.js';
import { holdBack } from './cooldowns.js';
import type { FollowUp, Memory } from './memory.js';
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
  const sightings = candidates.filter(({ thing }) => thing).map((candidate) => toArrival(observation, candidate));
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

/**
 * Takes out the follow-ups whose cooldowns have ended. What was waiting when a pause began is not sent but counted,
 * and a person among it is told after all if they are still there when the pause ends.
 */
export function takeDueFollowUps(
  before: Memory,
  camera: string,
  pauses: readonly Pause[],
  nowMs: number,
): { memory: Memory; due: DueFollowUp[] } {
  let memory = { ...before, followUps: before.followUps.filter(({ dueMs }) => dueMs > nowMs) };
  const due = before.followUps
    .filter(({ dueMs }) => dueMs <= nowMs)
    .map((followUp): DueFollowUp => {
      const pauseFor = ({ atMs }: { atMs: number }): Pause | undefined => pauseSince(pauses, camera, atMs, nowMs);
      const withheld = followUp.arrivals.filter(pauseFor);
      const pause = withheld[0] && pauseFor(withheld[0]);
      if (!pause) return followUp;

      const arrivals = followUp.arrivals.filter((arrival) => !withheld.includes(arrival));
      const lost = arrivals.length > 0 ? tally(withheld) : followUp.sightings;
      const waitingIds = withheld
        .filter(({ label, when }) => isPerson(label) && when !== 'leaves')
        .map(({ thing }) => thing);
      memory = {
        ...memory,
        throttle: lost.reduce(
          (state, { label, count }) => holdBack(state, followUp.channel, label, count),
          memory.throttle,
        ),
        records: memory.records.map((record) => ({
          ...record,
          things: record.things.map((progress) =>
            followUp.rules.includes(record.rule) && waitingIds.includes(progress.id)
              ? { ...progress, state: 'waiting' }
              : progress,
          ),
        })),
      };
      if (arrivals.length === 0) return { ...followUp, withheld: describePause(pause, 'past') };
      const sightings = followUp.sightings
        .map((all) => ({
          ...all,
          count: all.count - totalOf(lost.filter(({ label, when }) => label === all.label && when === all.when)),
        }))
        .filter(({ count }) => count > 0);
      return { ...followUp, arrivals, sightings };
    });
  return { memory, due };
}
