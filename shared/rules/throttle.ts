import type { Rule } from '../config/ruleSchema.js';
import { channelsOf, type Setup } from '../config/setup.js';
import { ANY_UPLOAD, isPerson, MOTION } from '../domain/labels.js';
import { groupBy, unique, uniqueBy } from '../util/lists.js';
import { formatDuration, MINUTE_MS } from '../util/time.js';
import { cooldownEndMs, countHeldBack, startCooldowns } from './cooldowns.js';
import { wantsEveryUpload } from './filters.js';
import type { Finding } from './match.js';
import type { Throttle } from './memory.js';

const DEFAULT_COOLDOWN_MS = 2 * MINUTE_MS;

/** A match, and what one channel does with it: send it now, show it later in a follow-up, or only count it. */
export interface Throttled extends Finding {
  readonly channel: string;
  readonly action: 'now' | 'later' | 'count';
  /** The end of the cooldown that it falls in. */
  readonly cooldownEndMs?: number;
}

/** The day's alerts are counted under these two, so that traffic cannot use up those for people. */
export type Quota = keyof Throttle['alertsToday'];

export const cooldownMsOf = (rule: Rule): number => rule.cooldown ?? (wantsEveryUpload(rule) ? 0 : DEFAULT_COOLDOWN_MS);

/** A message names it, now or later. */
export const isTold = ({ action }: Throttled): boolean => action !== 'count';

const labelOf = ({ candidate }: Finding): string => candidate?.detection.label ?? ANY_UPLOAD;

/** What a cooldown is kept for. That someone came must not hold back that they stayed. */
const topicOf = (match: Finding): string => [labelOf(match), match.when].filter(Boolean).join(' ');

const quotaOf = (match: Finding): Quota | undefined =>
  wantsEveryUpload(match.rule) ? undefined : isPerson(labelOf(match)) ? 'people' : 'others';

/** Sets each match, for each of its rule's channels, against the day's limit and the cooldowns. */
export function throttle(
  matches: readonly Finding[],
  state: Throttle,
  setup: Setup,
  dailyLimit: number,
  atMs: number,
): Throttled[] {
  function decide(match: Finding, channel: string): Throttled {
    const { rule, candidate } = match;
    const quota = quotaOf(match);
    if (quota && state.alertsToday[quota] >= dailyLimit)
      return { ...match, channel, action: 'count', why: `the day's limit of ${dailyLimit} is reached` };

    const cooldownMs = cooldownMsOf(rule);
    const endMs = cooldownEndMs(state, channel, topicOf(match), atMs, cooldownMs);
    if (endMs === undefined) return { ...match, channel, action: 'now' };
    // Motion that has not stopped since the alert is that alert's own visitor.
    const isWorthFollowingUp = rule.followUp && (candidate?.detection.label !== MOTION || candidate.hasMovedLately);
    const why = `the last alert was less than ${formatDuration(cooldownMs)} ago`;
    return { ...match, channel, action: isWorthFollowingUp ? 'later' : 'count', why, cooldownEndMs: endMs };
  }
  const throttled = matches.flatMap((match) => channelsOf(match.rule, setup).map((channel) => decide(match, channel)));
  // A channel that gets this picture anyway is told now of all that is in it.
  const alerted = new Set(throttled.filter(({ action }) => action === 'now').map(({ channel }) => channel));
  return throttled.map((one) =>
    one.action === 'later' && alerted.has(one.channel) ? { ...one, action: 'now', why: undefined } : one,
  );
}

/** Starts cooldowns, counts the alert towards the day, and counts what a channel is not shown, unless `countedIds` has it. */
export function afterThrottling(
  before: Throttle,
  throttled: readonly Throttled[],
  countedIds: ReadonlySet<number>,
  atMs: number,
): Throttle {
  // What only comes along in another's alert starts no cooldown. Nor does what stood in a first still.
  const alerting = throttled.filter(
    ({ action, cooldownEndMs, candidate, rule, when }) =>
      action === 'now' &&
      cooldownEndMs === undefined &&
      (!candidate?.track || candidate.track.moved !== undefined || when !== undefined || wantsEveryUpload(rule)),
  );
  const countOf = (quota: Quota): number =>
    before.alertsToday[quota] + Number(alerting.some((one) => quotaOf(one) === quota));
  let state = { ...before, alertsToday: { people: countOf('people'), others: countOf('others') } };

  const subjectOf = (one: Throttled): number | string => one.candidate?.track?.id ?? labelOf(one);
  for (const [channel, own] of groupBy(throttled, (one) => one.channel)) {
    const topics = unique(alerting.filter((one) => one.channel === channel).map(topicOf));
    if (topics.length > 0) state = startCooldowns(state, channel, topics, atMs);
    const known = new Set([...countedIds, ...own.filter(isTold).map(subjectOf)]);
    for (const one of uniqueBy(own, subjectOf))
      if (!known.has(subjectOf(one))) state = countHeldBack(state, channel, labelOf(one));
  }
  return state;
}
