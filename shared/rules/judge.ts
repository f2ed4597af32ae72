import { rulesFor } from '../config/ruleSchema.js';
import type { Setup } from '../config/setup.js';
import type { Detection } from '../domain/detection.js';
import { localDateOf } from '../domain/schedule.js';
import { groupBy, unique, uniqueBy } from '../util/lists.js';
import { lookUp } from '../util/names.js';
import { activityOf, inZoneOf, isActive, type Subject, subjectsOf } from './activity.js';
import { type ChannelAlert, startsCooldown, takeAlerts } from './alerts.js';
import { withBetterPictures } from './closerLooks.js';
import { withMatches } from './cooldowns.js';
import type { DueMessage } from './dueMessages.js';
import { isOnDuty, zoneOf } from './filters.js';
import { withFollowUps } from './followUps.js';
import { type Finding, match } from './match.js';
import type { Memory, Progress, RuleRecord } from './memory.js';
import { ALWAYS_ARMED } from './pauses.js';
import { countHeldBack, type HeldBack, onDay, type Quota, usedOf, withAlert } from './quotas.js';
import { type Reason, reasonsFor } from './reasons.js';
import { recordsFor, reopened, withProgress } from './records.js';
import { dailyLimitOf, isNotified, labelOf, throttle, type Throttled } from './throttle.js';
import type { TrackedStill } from './trackStill.js';
import { joinVisit, mergeDeliveries, type OpenVisit, remember, type Visit, visitAt } from './visit.js';
import { type FollowUp, followUpFor } from './waiting.js';

/** A bound on a camera's state, where a rule has no cooldown. A failure is noted with its visit all the same. */
const MAX_EXPECTED_DELIVERIES = 50;

export interface Decision {
  /** Some rule wants a message, whether or not the throttle lets it. */
  readonly hasMatch: boolean;
  readonly alerts: readonly ChannelAlert[];
  /** The follow-ups that will show something from this still. */
  readonly followUps: readonly Pick<FollowUp, 'id' | 'channel' | 'dueMs'>[];
  /** Those that an alert would have taken along, but for a pause. */
  readonly withheld: readonly DueMessage[];
  /** What the still is of: whatever a message shows, or else what is moving in a visit. */
  readonly subjects: readonly Subject[];
  readonly visit?: Visit;
  /** Earlier stills that have now become part of that visit. */
  readonly joinedIds: readonly string[];
  /** It shows something new, or may yet be part of a visit. */
  readonly keepsPicture: boolean;
  readonly reasons: readonly Reason[];
  /** The quotas of which this alert is the day's last. */
  readonly reachedLimits?: readonly (Quota & { readonly limit: number })[];
  /** The scene was full, and tracks were forgotten. */
  readonly isSceneFull?: boolean;
  /** Set for a camera's first still if no rule would alert on it: what is already there. */
  readonly alreadyThere?: readonly Detection[];
}

/** A decision, and what the camera remembers after it. */
export interface Verdict {
  readonly decision: Decision;
  readonly memory: Memory;
}

/** Decides on one upload: matches it with the rules, puts it in its visit, throttles the matches, and remembers. */
export function judge(still: TrackedStill, stored: Memory, setup: Setup, pauses = ALWAYS_ARMED): Verdict {
  const { observation, scene, isFirst, forgottenCount } = still;
  const { eventId, atMs, picture, outcome } = observation;
  const camera = lookUp(setup.cameras, observation.camera);
  const rules = rulesFor(observation.camera, setup.rules);
  const records = recordsFor(
    rules.map((rule) => ({ rule, zone: zoneOf(rule, camera)?.id })),
    stored.records,
    scene,
  );
  const progress = [...records.own.values(), ...records.others].flatMap(({ tracks }) => tracks);
  const matchAll = (newIds: readonly (number | undefined)[] = []): Finding[] =>
    [...records.own].flatMap(([rule, record]) =>
      match({ rule, record: reopened(record, newIds), still, setup, pauses }),
    );
  const first = matchAll();
  const activity = activityOf(observation, first, idsOf(progress));
  const visit = picture || activity.hasMatch ? joinVisit(stored.visits, activity) : undefined;
  // A first glimpse is often a shoulder at the picture's edge, so someone may prove to be new after a silent match.
  const newIds = visit?.arrivals.filter(({ isNew }) => isNew).map(({ trackId }) => trackId) ?? [];
  const findings = progress.some(({ id, state }) => state === 'silent' && newIds.includes(id))
    ? matchAll(newIds)
    : first;
  const matches = findings.filter(({ result }) => result === 'match');

  const before = { ...stored, quotas: onDay(stored.quotas, localDateOf(atMs, setup.timezone)) };
  const circumstances = { observation, memory: before, setup, pauses, visit };
  const throttled = throttle(matches, circumstances);
  const notified = throttled.filter(isNotified);

  const used = uniqueBy(unique(throttled.filter(startsCooldown).map(({ quota }) => quota)), (one) =>
    JSON.stringify(one),
  );
  const ownRecords = [...records.own].map(([rule, record]) =>
    recordAfter(
      record,
      findings.filter((one) => one.rule === rule),
      notified.filter((one) => one.rule === rule),
      scene?.history.atMs ?? atMs,
    ),
  );
  const inZone = inZoneOf(findings);
  const throttledMemory = {
    ...before,
    scene,
    records: [...ownRecords, ...records.others].filter(({ tracks }) => tracks.length > 0),
    cooldowns: withMatches(before.cooldowns, unique(throttled.map(({ cooldown }) => cooldown)), atMs),
    quotas: used.reduce(withAlert, before.quotas),
    waiting: withBetterPictures(
      withFollowUps(before.waiting, throttled, findings, circumstances),
      inZone,
      circumstances,
    ),
  };
  const { memory, alerts, withheld } = takeAlerts(throttledMemory, throttled, findings, circumstances);
  const later = throttled.filter(({ action }) => action === 'later');
  const followUps = unique(later.map(({ channel }) => followUpFor(memory.waiting, channel)));

  const keepsPicture = picture !== undefined && (outcome !== 'unchanged' || visitAt(stored.visits, atMs) !== undefined);
  const { joinedIds, ...visits } = remember(
    stored,
    visit && withMessages(visit, eventId, alerts, followUps),
    keepsPicture ? { eventId, atMs } : undefined,
  );
  const active = visit ? inZone.filter((candidate) => isActive(candidate, atMs)) : [];
  const limit = dailyLimitOf(observation.camera, setup);
  const off = rules.filter((rule) => !isOnDuty(rule, atMs, setup.timezone, setup.location));
  const isUneventful = findings.every(({ result }) => result === 'passed over' || result === 'off');
  const countedIds = idsOf(progress.filter(({ state }) => state === 'counted'));
  return {
    decision: {
      hasMatch: throttled.length > 0,
      alerts,
      followUps,
      withheld,
      subjects: notified.length > 0 ? subjectsOf(notified) : active.map(({ inPixels }) => inPixels),
      visit,
      joinedIds,
      keepsPicture,
      reasons: reasonsFor(still, findings, throttled, { all: rules, off }),
      reachedLimits: used
        .filter((quota) => usedOf(memory.quotas, quota) === limit)
        .map((quota) => ({ ...quota, limit })),
      isSceneFull: Boolean(forgottenCount),
      alreadyThere: isFirst && isUneventful ? inZone.map(({ inPixels }) => inPixels) : undefined,
    },
    memory: { ...memory, ...visits, heldBack: withCounted(memory.heldBack, throttled, countedIds) },
  };
}

const idsOf = (some: readonly Progress[]): Set<number> => new Set(some.map(({ id }) => id));

/** A track is notified only if a message names it. A match that no channel will show is counted, and may match again. */
function recordAfter(
  record: RuleRecord,
  findings: readonly Finding[],
  notified: readonly Throttled[],
  atMs: number,
): RuleRecord {
  const named = new Set(notified.map(({ candidate }) => candidate));
  const silent = new Set(notified.filter(({ sounds }) => !sounds).map(({ candidate }) => candidate));
  const news = findings.flatMap(({ candidate, result, state: ownState, when }) => {
    const state =
      result === 'match'
        ? silent.has(candidate)
          ? 'silent'
          : named.has(candidate)
            ? 'notified'
            : 'counted'
        : ownState;
    // An exit is found only once, so it needs no record.
    return candidate?.track && state && when !== 'leaves' ? [{ id: candidate.track.id, state, atMs }] : [];
  });
  return withProgress(record, news);
}

/** Counts what a channel is not shown, unless `countedIds` has it. */
function withCounted(before: HeldBack, throttled: readonly Throttled[], countedIds: ReadonlySet<number>): HeldBack {
  const subjectOf = (one: Throttled): number | string => one.candidate?.track?.id ?? labelOf(one);
  const counted = [...groupBy(throttled, ({ channel }) => channel).values()].flatMap((own) => {
    const known = new Set([...countedIds, ...own.filter(isNotified).map(subjectOf)]);
    return uniqueBy(own, subjectOf).filter((one) => !known.has(subjectOf(one)));
  });
  return counted.reduce((heldBack, one) => countHeldBack(heldBack, one.channel, labelOf(one)), before);
}

/** An alert counts as sent until its sender says otherwise, which spares most of them a write. */
function withMessages(
  visit: OpenVisit,
  eventId: string,
  alerts: readonly ChannelAlert[],
  followUps: readonly FollowUp[],
): OpenVisit {
  const expected = [
    ...alerts.map(({ channel, earlier }) => ({ id: earlier?.id ?? eventId, channel, state: 'sent' as const })),
    ...followUps.map(({ id, channel }) => ({ id, channel, state: 'waiting' as const })),
  ];
  const deliveries = mergeDeliveries(visit.deliveries, expected).slice(0, MAX_EXPECTED_DELIVERIES);
  return { ...visit, alert: visit.alert || expected.length > 0, deliveries };
}
