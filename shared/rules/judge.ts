import { rulesFor } from '../config/ruleSchema.js';
import type { Setup } from '../config/setup.js';
import type { Detection } from '../domain/detection.js';
import type { Count, Verb } from '../domain/labels.js';
import { localDateOf } from '../domain/schedule.js';
import { type Arrival, newArrivals } from '../scene/arrival.js';
import { joinVisit } from '../scene/visit.js';
import { groupBy, unique, uniqueBy } from '../util/lists.js';
import { lookUp } from '../util/names.js';
import { activityOf, inZoneOf, isActive, toArrival } from './activity.js';
import { closerLooksAfter } from './closerLooks.js';
import { heldBackFrom, onDay } from './cooldowns.js';
import { isOnDuty, zoneOf } from './filters.js';
import { holdForFollowUps, isFor } from './followUps.js';
import { type Finding, match } from './match.js';
import type { FollowUp, Memory, Progress, RuleRecord, Throttle } from './memory.js';
import type { Observation } from './observation.js';
import type { PauseAt } from './pauses.js';
import { reasonsFor } from './reasons.js';
import { recordsFor, withProgress } from './records.js';
import { afterThrottling, isTold, type Quota, throttle, type Throttled } from './throttle.js';
import type { TrackedStill } from './trackStill.js';

type Subject = Detection & { readonly when?: Verb };

export interface ChannelAlert {
  readonly channel: string;
  readonly rules: readonly string[];
  /** Empty if the alert is for the upload itself. */
  readonly detections: readonly Subject[];
  /** Those of them that were left or taken. */
  readonly parcels: readonly Arrival[];
  /** Since the channel's last alert from this camera. */
  readonly heldBack: readonly Count[];
}

export interface ReachedLimit {
  readonly limit: number;
  readonly quota: Quota;
}

export interface Decision {
  /** Some rule wants to tell of something, whether or not the throttle lets it. */
  readonly hasMatch: boolean;
  readonly alerts: readonly ChannelAlert[];
  /** The follow-ups that will show something from this still. */
  readonly followUps: readonly Pick<FollowUp, 'id' | 'channel' | 'dueMs'>[];
  /** What the still is of: whatever is told, or else what is moving in a visit. */
  readonly subjects: readonly Subject[];
  readonly visitId?: string;
  /** Sentences. */
  readonly reasons: readonly string[];
  /** The day's limits, of which this alert is the last. */
  readonly reachedLimits?: readonly ReachedLimit[];
  /** The scene was full, and things were forgotten. */
  readonly isSceneFull?: boolean;
  /** Set for a camera's first still if no rule would alert on it: what is already there. */
  readonly alreadyThere?: readonly Detection[];
}

/** A decision, and what the camera remembers after it. */
export interface Verdict {
  readonly decision: Decision;
  readonly memory: Memory;
}

const QUOTAS = ['people', 'others'] as const;

/** Decides on one upload: matches its transitions with the rules, throttles the matches, and remembers what is told. */
export function judge(still: TrackedStill, memory: Memory, setup: Setup, pauseAt: PauseAt = () => undefined): Verdict {
  const { observation, scene, isFirst, forgottenCount } = still;
  const { atMs } = observation;
  const camera = lookUp(setup.cameras, observation.camera);
  const rules = rulesFor(observation.camera, setup.rules);
  const records = recordsFor(
    rules.map((rule) => ({ rule, zone: zoneOf(rule, camera)?.id })),
    memory.records,
    scene,
  );
  const progress = [...records.own.values(), ...records.others].flatMap(({ things }) => things);
  const idsOf = (some: readonly Progress[]): Set<number> => new Set(some.map(({ id }) => id));

  const findings = [...records.own].flatMap(([rule, record]) => match({ rule, record, still, setup, pauseAt }));
  const today = onDay(memory.throttle, localDateOf(atMs, setup.timezone));
  const limit = camera?.dailyLimit ?? setup.dailyLimit;
  const matches = findings.filter(({ result }) => result === 'match');
  const throttled = throttle(matches, today, setup, limit, atMs);
  const told = throttled.filter(isTold);

  const followUps = holdForFollowUps(memory.followUps, throttled, still);
  const { visits, visit } = joinVisit(memory.visits, activityOf(observation, findings, told, idsOf(progress)));
  const after = afterThrottling(today, throttled, idsOf(progress.filter(({ state }) => state === 'counted')), atMs);
  const ownRecords = [...records.own].map(([rule, record]) =>
    recordAfter(
      record,
      findings.filter((one) => one.rule === rule),
      told.filter((one) => one.rule === rule),
      scene?.history.atMs ?? atMs,
    ),
  );

  const inZone = inZoneOf(findings);
  const active = visit ? inZone.filter((candidate) => isActive(candidate, atMs)) : [];
  const filled = QUOTAS.filter((quota) => after.alertsToday[quota] === limit && today.alertsToday[quota] < limit);
  const off = rules.filter((rule) => !isOnDuty(rule, atMs, setup.timezone, setup.location));
  const isUneventful = findings.every(({ result }) => result === 'passed over' || result === 'off');
  return {
    decision: {
      hasMatch: throttled.length > 0,
      alerts: alertsOf(told, today, observation),
      followUps: followUps
        .filter((followUp) => told.some((one) => isFor(followUp, one)))
        .map(({ id, channel, dueMs }) => ({ id, channel, dueMs })),
      subjects: told.length > 0 ? subjectsOf(told) : active.map(({ inPixels }) => inPixels),
      visitId: visit?.id,
      reasons: reasonsFor(still, findings, throttled, { all: rules, off }),
      reachedLimits: filled.map((quota) => ({ limit, quota })),
      isSceneFull: Boolean(forgottenCount),
      alreadyThere: isFirst && isUneventful ? inZone.map(({ inPixels }) => inPixels) : undefined,
    },
    memory: {
      scene,
      records: [...ownRecords, ...records.others].filter(({ things }) => things.length > 0),
      throttle: after,
      followUps,
      closerLooks: closerLooksAfter(memory.closerLooks ?? [], throttled, still, followUps, setup),
      visits,
      marks: memory.marks,
    },
  };
}

/** A thing is told only if a message names it. A match that no channel will show is counted, and may match again. */
function recordAfter(
  record: RuleRecord,
  findings: readonly Finding[],
  told: readonly Throttled[],
  atMs: number,
): RuleRecord {
  const named = new Set(told.map(({ candidate }) => candidate));
  const news = findings.flatMap(({ candidate, result, state: ownState, when }) => {
    const state = result === 'match' ? (named.has(candidate) ? 'told' : 'counted') : ownState;
    // An exit is found only once, so it needs no record.
    return candidate?.track && state && when !== 'leaves' ? [{ id: candidate.track.id, state, atMs }] : [];
  });
  return withProgress(record, news);
}

/** One for each channel that is told now. */
function alertsOf(told: readonly Throttled[], state: Throttle, observation: Observation): ChannelAlert[] {
  const now = told.filter(({ action }) => action === 'now');
  return [...groupBy(now, ({ channel }) => channel)].map(([channel, own]) => ({
    channel,
    rules: unique(own.map(({ rule }) => rule.name)),
    detections: subjectsOf(own),
    parcels: newArrivals(
      [],
      own.flatMap(({ candidate }) => (candidate?.parcel ? [toArrival(observation, candidate)] : [])),
    ),
    heldBack: heldBackFrom(state, channel),
  }));
}

/** Each once, though several rules and channels tell of it. */
const subjectsOf = (told: readonly Throttled[]): Subject[] =>
  uniqueBy(told, ({ candidate, when = '' }) =>
    candidate?.track ? `${candidate.track.id} ${when}` : candidate,
  ).flatMap(({ candidate, when }) => (candidate ? [when ? { ...candidate.inPixels, when } : candidate.inPixels] : []));
