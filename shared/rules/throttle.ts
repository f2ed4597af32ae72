import type { Rule } from '../config/ruleSchema.js';
import { channelsOf, type Setup } from '../config/setup.js';
import { ANY_UPLOAD, isPerson, MOTION, PARCEL_LABEL } from '../domain/labels.js';
import { lookUp } from '../util/names.js';
import { alwaysSounds, type Cooldown, cooldownAt, lengthMsOf, type Topic, topicOf } from './cooldowns.js';
import { isOnDuty, wantsEveryUpload } from './filters.js';
import type { Finding } from './match.js';
import type { Memory } from './memory.js';
import type { Observation } from './observation.js';
import type { CameraPauses } from './pauses.js';
import { type Quota, quotaOf, usedOf } from './quotas.js';
import type { Visit } from './visit.js';
import { followUpFor } from './waiting.js';

/** A schedule is asked about this many moments of a cooldown, which is once a minute in the longest that grows. */
const SCHEDULE_SAMPLES = 15;

/** A match, and what one channel does with it: send it now, show it later in a follow-up, or only count it. */
export interface Throttled extends Finding {
  readonly channel: string;
  readonly topic: Topic;
  readonly action: 'now' | 'later' | 'count';
  readonly sounds: boolean;
  /** The quota that its alert counts towards. What only comes along in another's alert has none. */
  readonly quota?: Quota;
  /** Absent after a calm. */
  readonly cooldown?: Cooldown;
  /** When that ends. */
  readonly dueMs: number;
}

/** All that the throttle consults. */
export interface Circumstances {
  readonly observation: Observation;
  readonly memory: Memory;
  readonly setup: Setup;
  readonly pauses: CameraPauses;
  /** With the still in it. */
  readonly visit?: Visit;
}

/** A message names it, now or later. */
export const isNotified = ({ action }: Throttled): boolean => action !== 'count';

export const labelOf = ({ candidate }: Finding): string => candidate?.detection.label ?? ANY_UPLOAD;

export const dailyLimitOf = (camera: string, setup: Setup): number =>
  lookUp(setup.cameras, camera)?.dailyLimit ?? setup.dailyLimit;

/** Sets each match, for each of its rule's channels, against the day's limit and the cooldowns. */
export function throttle(matches: readonly Finding[], circumstances: Circumstances): Throttled[] {
  const throttled = matches.flatMap((match) =>
    channelsOf(match.rule, circumstances.setup).map((channel) => decide(match, channel, circumstances)),
  );
  // A channel that gets this picture anyway hears now of all that is in it.
  const alerted = new Set(throttled.filter(({ action }) => action === 'now').map(({ channel }) => channel));
  return throttled.map((one) =>
    one.action === 'later' && alerted.has(one.channel) ? { ...one, action: 'now', why: undefined } : one,
  );
}

function decide(match: Finding, channel: string, circumstances: Circumstances): Throttled {
  const { observation, memory, setup } = circumstances;
  const [{ rule, candidate, when }, { atMs }, label] = [match, observation, labelOf(match)];
  const topic = topicOf(rule, channel, label, when);
  const quota = wantsEveryUpload(rule) ? undefined : quotaOf(rule.name, label);
  const atOnce = { ...match, channel, topic, sounds: true, dueMs: atMs };
  const limit = dailyLimitOf(observation.camera, setup);
  if (quota && usedOf(memory.quotas, quota) >= limit)
    return { ...atOnce, action: 'count', why: { code: 'limit', count: limit } };

  const cooldown = cooldownAt(memory.cooldowns, topic, rule, atMs);
  if (!cooldown || beginsAfresh(rule, cooldown, circumstances)) return { ...atOnce, action: 'now', quota };

  const isNew = isSomeoneNew(match, cooldown, circumstances.visit);
  const forMs = lengthMsOf(cooldown, rule, isNew);
  const timed = {
    ...atOnce,
    cooldown,
    sounds: isNew || alwaysSounds(topic),
    dueMs: Math.max(atMs, cooldown.sentMs + forMs),
  };
  // A follow-up that waits already is the message to send, and this only brings it forward.
  if (timed.dueMs === atMs && !followUpFor(memory.waiting, channel)) return { ...timed, action: 'now', quota };
  // Motion that has not stopped since the alert is that alert's own visitor.
  const isShown = timed.dueMs === atMs || (rule.followUp && (label !== MOTION || candidate?.hasMovedLately));
  return { ...timed, action: isShown ? 'later' : 'count', why: { code: isShown ? 'follow-up' : 'cooldown', forMs } };
}

/** The owner has armed the camera, or the rule's schedule has started, since the last message. */
function beginsAfresh(rule: Rule, { sentMs }: Cooldown, { observation, setup, pauses }: Circumstances): boolean {
  const stepMs = (observation.atMs - sentMs) / SCHEDULE_SAMPLES;
  const [isOn = true, ...wasOn] = Array.from(
    { length: (rule.schedule ?? rule.except) ? SCHEDULE_SAMPLES : 0 },
    (_, nth) => isOnDuty(rule, observation.atMs - nth * stepMs, setup.timezone, setup.location),
  );
  return pauses.hasEndedSince(sentMs) || (isOn && wasOn.includes(false));
}

/** The first whom a rule matches in a visit is new to it. Where no model says who moved, that is all that can be told. */
function isSomeoneNew(match: Finding, { matchedMs }: Cooldown, visit?: Visit): boolean {
  const [label, trackId] = [labelOf(match), match.candidate?.track?.id];
  if (!isPerson(label) && ![MOTION, ANY_UPLOAD, PARCEL_LABEL].includes(label)) return false;
  return !visit || matchedMs < visit.startMs || visit.arrivals.some((one) => one.isNew && one.trackId === trackId);
}
