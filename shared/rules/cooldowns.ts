import { z } from 'zod';
import type { Rule } from '../config/ruleSchema.js';
import { isPerson, kindOf, PARCEL_LABEL, type Verb } from '../domain/labels.js';
import { DAY_MS, MINUTE_MS } from '../util/time.js';
import { wantsEveryUpload } from './filters.js';

// Activity that goes on is reported ever more seldom, and someone new is never kept quiet for long. Each channel has its
// own cooldowns, so that one that fails or has other rules never silences another.

const FIRST_MS = 2 * MINUTE_MS;
const LONGEST_MS = 15 * MINUTE_MS;
const LONGEST_FOR_SOMEONE_NEW_MS = 5 * MINUTE_MS;
/** After this long without a match, the next is an alert. */
const CALM_MS = 10 * MINUTE_MS;
/** These bound a camera's state. No rule's own cooldown is longer. */
const [MAX_COOLDOWNS, KEEP_MS] = [500, 7 * DAY_MS];

/** What a cooldown is kept for. */
export const topicSchema = z.object({
  channel: z.string(),
  /** One that grows is for a rule and a kind. A fixed one is for a label, under any rule. */
  rule: z.string().optional(),
  label: z.string(),
  /** That someone came must not hold back that they stayed. */
  when: z.string().optional(),
});

export const cooldownSchema = topicSchema.extend({
  /** The message that started it, and how many there have been since the calm. */
  sentMs: z.number(),
  sentCount: z.number(),
  matchedMs: z.number(),
  /** The notification that a silent message replaces. */
  notificationId: z.string().optional(),
});

export type Topic = z.output<typeof topicSchema>;
export type Cooldown = z.output<typeof cooldownSchema>;

/** Without follow-ups a cooldown drops what it holds back, so it must not grow. */
const fixedMsOf = (rule: Rule): number | undefined =>
  rule.cooldown ?? (wantsEveryUpload(rule) ? 0 : rule.followUp ? undefined : FIRST_MS);

export const topicOf = (rule: Rule, channel: string, label: string, when?: Verb): Topic =>
  fixedMsOf(rule) === undefined ? { channel, rule: rule.name, label: kindOf(label), when } : { channel, label, when };

export const keyOfTopic = ({ channel, rule, label, when }: Topic): string =>
  JSON.stringify([channel, rule, label, when]);
const isSameTopic = (a: Topic, b: Topic): boolean =>
  a.channel === b.channel && a.rule === b.rule && a.label === b.label && a.when === b.when;

export const alwaysSounds = ({ label, when }: Topic): boolean => when !== undefined || label === PARCEL_LABEL;

/** The cooldown that bears on a match, even if it has ended. With none, the match is an alert. */
export function cooldownAt(all: readonly Cooldown[], topic: Topic, rule: Rule, atMs: number): Cooldown | undefined {
  const fixedMs = fixedMsOf(rule);
  const bears = ({ sentMs, matchedMs }: Cooldown): boolean =>
    fixedMs === undefined ? atMs > sentMs - CALM_MS && atMs < matchedMs + CALM_MS : Math.abs(atMs - sentMs) < fixedMs;
  return all.findLast((cooldown) => isSameTopic(cooldown, topic) && bears(cooldown));
}

export const lengthMsOf = ({ sentCount }: Cooldown, rule: Rule, isForSomeoneNew: boolean): number =>
  fixedMsOf(rule) ??
  Math.min(FIRST_MS * 2 ** (sentCount - 1), isForSomeoneNew ? LONGEST_FOR_SOMEONE_NEW_MS : LONGEST_MS);

export const withMatches = (all: readonly Cooldown[], matched: readonly Cooldown[], atMs: number): Cooldown[] =>
  all.map((one) => (matched.includes(one) ? { ...one, matchedMs: Math.max(one.matchedMs, atMs) } : one));

/** A message on one channel. */
export interface Sending {
  readonly id: string;
  readonly atMs: number;
  /** The topics for which it is the first after a calm, and the others that it shows. */
  readonly fresh: readonly Topic[];
  readonly continued: readonly Topic[];
  readonly sounds: boolean;
}

/** Starts the next cooldowns. Also gives the notification that the message replaces, if it is silent and there is one. */
export function afterSending(all: readonly Cooldown[], sending: Sending): { cooldowns: Cooldown[]; replaces?: string } {
  const { id, atMs, fresh, continued, sounds } = sending;
  const topics = [...fresh, ...continued];
  // A notification belongs to one subject, or news of a car would wipe a person from the phone.
  const subject = topics.some(alwaysSounds) ? undefined : (topics.find(({ label }) => isPerson(label)) ?? topics[0]);
  const isSubject = ({ label, when }: Topic): boolean => label === subject?.label && when === undefined;
  const going = continued.flatMap((topic) => all.findLast((one) => isSameTopic(one, topic)) ?? []);
  const replaces = sounds ? undefined : going.find(isSubject)?.notificationId;

  const next = (one: Cooldown): Cooldown => ({
    ...one,
    // A fixed cooldown is the quiet time after an alert, and a follow-up starts none.
    ...(one.rule !== undefined && { sentMs: Math.max(one.sentMs, atMs), sentCount: one.sentCount + 1 }),
    ...(isSubject(one) && { notificationId: replaces ?? id }),
  });
  // A backlog of old stills has cooldowns of its own, beside those of the present.
  const isOver = (one: Cooldown): boolean =>
    atMs - one.matchedMs > KEEP_MS || (one.sentMs <= atMs && fresh.some((topic) => isSameTopic(one, topic)));
  const started = fresh.map((topic) => ({
    ...topic,
    sentMs: atMs,
    sentCount: 1,
    matchedMs: atMs,
    notificationId: isSubject(topic) ? id : undefined,
  }));
  const kept = all.filter((one) => !isOver(one)).map((one) => (going.includes(one) ? next(one) : one));
  return { cooldowns: [...kept, ...started].slice(-MAX_COOLDOWNS), replaces };
}

/** A message that was refused was not sent, so it must not hold back the next. */
export const withoutSending = (all: readonly Cooldown[], channel: string, atMs: number): Cooldown[] =>
  all.filter((one) => one.channel !== channel || one.sentMs !== atMs);
