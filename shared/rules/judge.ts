import { DateTime } from 'luxon';
import { type Rule, rulesFor } from '../config/ruleSchema.js';
import type { Setup } from '../config/setup.js';
import type { Detection } from '../domain/detection.js';
import { type Count, type Deed, describeSightings, tally } from '../domain/labels.js';
import { joinVisit } from '../scene/visit.js';
import { unique } from '../util/lists.js';
import { lookUp } from '../util/names.js';
import { oneLine } from '../util/text.js';
import { applyRule } from './applyRule.js';
import { type Followed, onePerThing } from './follow.js';
import { holdForFollowUps, isFor } from './followUps.js';
import type { FollowUp, Memory, Throttle } from './memory.js';
import type { Observation } from './observation.js';
import { activityOf, isAstir, isTold, ledgerAfter, throttleAfter } from './remember.js';
import { heldBackFrom, onDay } from './throttle.js';
import { deedOf, throttleWishes, type Wish, wishesOf } from './wishes.js';

interface ChannelAlert {
  readonly channel: string;
  readonly rules: readonly string[];
  /** Empty if the alert is for the upload itself. */
  readonly detections: readonly (Detection & { readonly when?: Deed })[];
  /** Since the channel's last alert from this camera. */
  readonly heldBack: readonly Count[];
}

export interface Decision {
  readonly alerts: readonly ChannelAlert[];
  /** The follow-ups that will show something from this still. */
  readonly followUps: readonly Pick<FollowUp, 'id' | 'channel' | 'dueMs'>[];
  /** What the still is of: whatever is told of, or else what is astir in a visit. */
  readonly subjects: readonly (Detection & { readonly when?: Deed })[];
  readonly visitId?: string;
  /** Sentences. */
  readonly reasons: readonly string[];
  /** Set when this alert is the last of its kind that the day allows. */
  readonly reachedLimit?: { readonly limit: number; readonly quota: keyof Throttle['alertsToday'] };
  /** Set for a camera's first still if no rule would alert on it: what is already there. */
  readonly alreadyThere?: readonly Detection[];
}

/** A decision, and what the camera remembers after it. */
export interface Verdict {
  readonly decision: Decision;
  readonly memory: Memory;
}

/** Decides on one upload. `silencedBy` says why nothing may be sent just now, as in "the camera is disarmed". */
export function judge(followed: Followed, memory: Memory, setup: Setup, silencedBy?: string): Verdict {
  const { observation, scene, isFirst, marked = [] } = followed;
  const { camera, atMs } = observation;
  const rules = rulesFor(camera, setup.rules);
  const results = rules.map((rule) => applyRule(rule, followed, memory.ledger, setup));

  const today = onDay(memory.throttle, DateTime.fromMillis(atMs, { zone: setup.timezone }).toFormat('yyyy-MM-dd'));
  const limit = lookUp(setup.cameras, camera)?.dailyLimit ?? setup.dailyLimit;
  const asked = results.flatMap((result) => wishesOf(result, setup));
  const wishes = silencedBy
    ? asked.map((wish) => ({ ...wish, hindrance: silencedBy }))
    : throttleWishes(asked, today, limit, atMs);
  const granted = wishes.filter(({ hindrance }) => !hindrance);
  const followUps = holdForFollowUps(memory.followUps, wishes, followed);
  const throttle = throttleAfter(today, silencedBy ? [] : wishes, memory.ledger, followed);
  const activity = activityOf(followed, results, wishes, memory.ledger);
  const { visits, visit } = joinVisit(memory.visits, activity);

  const told = wishes.filter(isTold);
  const astir = visit
    ? onePerThing(results.flatMap(({ believed }) => believed)).filter((one) => isAstir(one, atMs))
    : [];
  const filled = QUOTAS.find((quota) => throttle.alertsToday[quota] === limit && today.alertsToday[quota] < limit);
  const reasons = [...explain(wishes), ...results.flatMap((result) => result.reasons)];
  if (marked.length > 0)
    reasons.push(
      `What looks like ${oneLine(describeSightings(tally(marked)))} is something that you marked as a false alert.`,
    );
  return {
    decision: {
      alerts: unique(granted.map(({ channel }) => channel)).map((channel) => alertFor(channel, granted, today)),
      followUps: followUps
        .filter((followUp) => wishes.some((wish) => isFor(followUp, wish)))
        .map(({ id, channel, dueMs }) => ({ id, channel, dueMs })),
      subjects: told.length > 0 ? detectionsOf(told) : astir.map(({ original }) => original),
      visitId: visit?.id,
      reasons: reasons.length > 0 ? reasons : [whyNothing(observation, rules)],
      reachedLimit: filled && { limit, quota: filled },
      alreadyThere:
        isFirst && wishes.length === 0
          ? onePerThing(results.flatMap(({ believed }) => believed)).map(({ original }) => original)
          : undefined,
    },
    memory: {
      scene,
      ledger: ledgerAfter(memory.ledger, followed, results, wishes, activity),
      throttle,
      followUps,
      visits,
      marks: memory.marks,
    },
  };
}

const QUOTAS = ['people', 'others'] as const;

function alertFor(channel: string, granted: readonly Wish[], throttle: Throttle): ChannelAlert {
  const own = granted.filter((wish) => wish.channel === channel);
  return {
    channel,
    rules: unique(own.map(({ rule }) => rule.name)),
    detections: detectionsOf(own),
    heldBack: heldBackFrom(throttle, channel),
  };
}

/** Each once, though several rules and channels wish for it. */
const detectionsOf = (wishes: readonly Wish[]): ChannelAlert['detections'] =>
  wishes.flatMap((wish, index) => {
    const [{ candidate }, when] = [wish, deedOf(wish)];
    if (!candidate || wishes.findIndex((other) => other.candidate === candidate) < index) return [];
    return [when ? { ...candidate.original, when } : candidate.original];
  });

function explain(wishes: readonly Wish[]): string[] {
  const sentences = wishes.map(({ rule, hindrance, followUpMs }) => {
    const alike = wishes.filter((wish) => wish.rule === rule && wish.hindrance === hindrance);
    const what = oneLine(describeSightings(tally(detectionsOf(alike)))) || 'this upload';
    if (!hindrance) return `"${rule.name}" alerts on ${what}.`;
    return `"${rule.name}" holds back ${what}: ${hindrance}.${followUpMs === undefined ? '' : ' A follow-up will show it.'}`;
  });
  return unique(sentences);
}

function whyNothing({ outcome, detections, problem }: Observation, rules: readonly Rule[]): string {
  if (rules.length === 0) return 'No rule covers this camera.';
  if (outcome === 'unchanged') return 'Nothing has changed since the last picture, so the model was not run.';
  if (outcome === 'not-analysed') return 'No model saw this picture, and nothing in it moved.';
  if (outcome !== 'analysed') return problem ? 'No model saw this file.' : 'The file is not a picture.';
  return detections.length === 0 ? 'Nothing was found.' : `No rule asks for ${describeSightings(tally(detections))}.`;
}
