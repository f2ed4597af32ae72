import { isVehicle } from '../domain/labels.js';
import type { Activity } from '../scene/visit.js';
import { unique } from '../util/lists.js';
import type { RuleResult } from './applyRule.js';
import { wantsEveryUpload } from './filters.js';
import { type Candidate, type Followed, onePerThing } from './follow.js';
import { toArrival } from './followUps.js';
import type { Ledger, Throttle } from './memory.js';
import { holdBack, noteAlert } from './throttle.js';
import { isFixed } from './watchFor.js';
import { deedOf, labelOf, quotaOf, topicOf, type Wish } from './wishes.js';

// What a camera's memory keeps of one judged still.

/** The owner hears of it, now or in a follow-up. */
export const isTold = ({ hindrance, followUpMs }: Wish): boolean => !hindrance || followUpMs !== undefined;

/** A parked car is news for a minute, but keeps no visit going. Someone who stands still does. */
export const isAstir = ({ thing, isNews, detection }: Candidate, atMs: number): boolean =>
  !thing || (isNews && (!isVehicle(detection.label) || (thing.stirredMs ?? 0) >= atMs));

/** What a still brings to a visit. Visits are kept whatever the schedule, the cooldown or a snooze says. */
export function activityOf(
  { observation }: Followed,
  results: readonly RuleResult[],
  wishes: readonly Wish[],
  ledger: Ledger,
): Activity {
  const { eventId, atMs } = observation;
  const believed = onePerThing(results.flatMap((result) => result.believed));
  const come = believed.filter(({ thing, isNews }) => isNews && !(thing && ledger.known.includes(thing.id)));
  const deeds = wishes.filter((wish) => isTold(wish) && deedOf(wish));
  return {
    eventId,
    atMs,
    arrivals: [
      ...come.map((candidate) => toArrival(observation, candidate)),
      ...deeds.map((wish) => toArrival(observation, wish.candidate, deedOf(wish))),
    ],
    sightings: results
      .flatMap(({ inPlace }) => inPlace)
      .filter((candidate) => isAstir(candidate, atMs))
      .map((candidate) => toArrival(observation, candidate)),
    alert: wishes.some(isTold),
  };
}

/** A thing that was only counted stays unsettled: if it is still about when the hindrance ends, it alerts then. */
export function ledgerAfter(
  before: Ledger,
  { scene, observation, isFirst }: Followed,
  results: readonly RuleResult[],
  wishes: readonly Wish[],
  { arrivals }: Activity,
): Ledger {
  const present = new Set(scene?.things.map(({ id }) => id));
  const idsOf = (candidates: readonly (Candidate | undefined)[]): number[] =>
    unique(candidates.map((one) => one?.thing?.id));
  const inScene = (ids: readonly (number | undefined)[]): number[] => unique(ids).filter((id) => present.has(id));

  const notes = results.flatMap(({ rule, notes: own, inPlace }) => {
    const told = wishes.filter((wish) => wish.rule === rule && isTold(wish)).map(({ candidate }) => candidate);
    // Whoever is in the picture that the owner gets has been seen, though the model is not yet sure of them.
    const inPicture = told.length > 0 && rule.when.deed === 'arrives' ? inPlace.filter(({ isNews }) => isNews) : [];
    const settled = idsOf([...told, ...inPicture]);
    return [
      ...own.filter(({ thing }) => !settled.includes(thing)),
      ...settled.map((thing) => ({ rule: rule.name, thing, sinceMs: observation.atMs, isSettled: true })),
    ];
  });
  const fixed = results.flatMap(({ inPlace }) => inPlace.filter((candidate) => isFixed(candidate, isFirst)));
  return {
    notes: notes.filter(({ thing }) => present.has(thing)),
    known: inScene([...before.known, ...idsOf(fixed), ...arrivals.map(({ thing }) => thing)]),
    counted: inScene([
      ...before.counted,
      ...idsOf(wishes.filter((wish) => !isTold(wish)).map(({ candidate }) => candidate)),
    ]),
  };
}

/** Starts cooldowns, counts the alert towards the day, and counts each thing that a channel will not be shown, once. */
export function throttleAfter(
  before: Throttle,
  wishes: readonly Wish[],
  ledger: Ledger,
  { observation, isFirst }: Followed,
): Throttle {
  // What stood in a first still, or only rides along in another's alert, starts no cooldown.
  const alerting = wishes.filter(
    ({ hindrance, cooldownEndMs, candidate, rule }) =>
      !hindrance && cooldownEndMs === undefined && !(isFirst && candidate?.isNews === false && !wantsEveryUpload(rule)),
  );
  const countOf = (quota: keyof Throttle['alertsToday']): number =>
    before.alertsToday[quota] + Number(alerting.some((wish) => quotaOf(wish) === quota));
  let throttle = { ...before, alertsToday: { people: countOf('people'), others: countOf('others') } };

  for (const channel of unique(wishes.map((wish) => wish.channel))) {
    const topics = unique(alerting.filter((wish) => wish.channel === channel).map(topicOf));
    if (topics.length > 0) throttle = noteAlert(throttle, channel, topics, observation.atMs);

    const own = wishes.filter((wish) => wish.channel === channel);
    const subjectOf = (wish: Wish): number | string => wish.candidate?.thing?.id ?? labelOf(wish);
    const counted = new Set([...ledger.counted, ...own.filter(isTold).map(subjectOf)]);
    for (const wish of own) {
      if (!counted.has(subjectOf(wish))) throttle = holdBack(throttle, channel, labelOf(wish));
      counted.add(subjectOf(wish));
    }
  }
  return throttle;
}
