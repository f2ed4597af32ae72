import type { Rule } from '../config/ruleSchema.js';
import { channelsOf, type Setup } from '../config/setup.js';
import { ANY_UPLOAD, type Deed, isPerson, MOTION } from '../domain/labels.js';
import { formatDuration, MINUTE_MS } from '../util/time.js';
import type { RuleResult } from './applyRule.js';
import { wantsEveryUpload } from './filters.js';
import type { Candidate } from './follow.js';
import type { Throttle } from './memory.js';
import { cooldownEndMs } from './throttle.js';

const DEFAULT_COOLDOWN_MS = 2 * MINUTE_MS;

/** One rule's wish to tell one channel of one thing, or of the upload itself. */
export interface Wish {
  readonly rule: Rule;
  readonly channel: string;
  readonly candidate?: Candidate;
  /** The end of the cooldown that it falls in. */
  readonly cooldownEndMs?: number;
  /** Why it is not granted now. */
  readonly hindrance?: string;
  /** When the follow-up goes that will show it. */
  readonly followUpMs?: number;
}

export const cooldownMsOf = (rule: Rule): number => rule.cooldown ?? (wantsEveryUpload(rule) ? 0 : DEFAULT_COOLDOWN_MS);

export const labelOf = ({ candidate }: Wish): string => candidate?.detection.label ?? ANY_UPLOAD;

/** Absent for an arrival, as in every message. */
export const deedOf = ({ rule: { when }, candidate }: Wish): Deed | undefined =>
  candidate && when.deed !== 'arrives' ? when.deed : undefined;

/** What a cooldown is kept for. That someone came must not hold back that they stayed. */
export const topicOf = (wish: Wish): string => [labelOf(wish), deedOf(wish)].filter(Boolean).join(' ');

/** Which of the day's two counts a wish belongs to, so that traffic cannot use up the alerts for people. */
export const quotaOf = (wish: Wish): keyof Throttle['alertsToday'] | undefined =>
  wantsEveryUpload(wish.rule) ? undefined : isPerson(labelOf(wish)) ? 'people' : 'others';

export function wishesOf({ rule, due, wantsUpload }: RuleResult, setup: Setup): Wish[] {
  const subjects = due.length === 0 && wantsUpload ? [undefined] : due;
  return channelsOf(rule, setup).flatMap((channel) => subjects.map((candidate) => ({ rule, channel, candidate })));
}

/** Says of each wish whether it goes now, goes in a follow-up, or is only counted. */
export function throttleWishes(wishes: readonly Wish[], throttle: Throttle, dailyLimit: number, atMs: number): Wish[] {
  const throttled = wishes.map((wish): Wish => {
    const { rule, channel, candidate } = wish;
    const quota = quotaOf(wish);
    if (quota && throttle.alertsToday[quota] >= dailyLimit)
      return { ...wish, hindrance: `the day's limit of ${dailyLimit} is reached` };

    const cooldownMs = cooldownMsOf(rule);
    const endMs = cooldownEndMs(throttle, channel, topicOf(wish), atMs, cooldownMs);
    if (endMs === undefined) return wish;
    // Motion that has not stopped since the alert is that alert's own visitor.
    const isWorthFollowingUp = rule.followUp && (candidate?.detection.label !== MOTION || candidate.isNews);
    const hindrance = `the last alert was less than ${formatDuration(cooldownMs)} ago`;
    return { ...wish, cooldownEndMs: endMs, hindrance, followUpMs: isWorthFollowingUp ? endMs : undefined };
  });
  // A channel that gets this picture anyway is told now of all that is in it.
  const isAlerted = (channel: string): boolean => throttled.some((wish) => wish.channel === channel && !wish.hindrance);
  return throttled.map((wish) =>
    wish.followUpMs !== undefined && isAlerted(wish.channel)
      ? { ...wish, hindrance: undefined, followUpMs: undefined }
      : wish,
  );
}
