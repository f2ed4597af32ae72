import { DateTime } from 'luxon';
import type { Rule } from '../config/ruleSchema.js';
import { channelsOf, type Setup } from '../config/setup.js';
import type { Detection } from '../domain/detection.js';
import { ANY_UPLOAD, type Count, describeSightings, tally } from '../domain/labels.js';
import type { Scene } from '../scene/scene.js';
import { lookUp } from '../util/names.js';
import { formatDuration, MINUTE_MS } from '../util/time.js';
import { applyRule, describeCandidates, type RuleResult } from './applyRule.js';
import { rulesFor, wantsEveryUpload } from './filters.js';
import type { Candidate, Followed } from './follow.js';
import type { Memory, Throttle } from './memory.js';
import type { Observation } from './observation.js';
import { heldBackFrom, holdBack, isCoolingDown, noteAlert, onDay } from './throttle.js';

const DEFAULT_COOLDOWN_MS = 2 * MINUTE_MS;

interface ChannelAlert {
  readonly channel: string;
  readonly rules: readonly string[];
  /** Empty if the alert is for the upload itself. */
  readonly detections: readonly Detection[];
  /** Since the channel's last alert from this camera. */
  readonly heldBack: readonly Count[];
}

export interface Decision {
  readonly alerts: readonly ChannelAlert[];
  /** Sentences. */
  readonly reasons: readonly string[];
  /** Set when this alert is the last that the day allows. */
  readonly reachedLimit?: number;
}

/** A decision, and what the camera remembers after it. */
export interface Verdict {
  readonly decision: Decision;
  readonly memory: Memory;
}

/** One rule's wish to tell one channel of one thing, or of the upload itself. */
interface Wish {
  readonly rule: Rule;
  readonly channel: string;
  readonly candidate?: Candidate;
  /** Why it is not granted. */
  readonly hindrance?: string;
}

const labelOf = ({ candidate }: Wish): string => candidate?.detection.label ?? ANY_UPLOAD;
const unique = <T>(items: readonly (T | undefined)[]): T[] => [...new Set(items)].filter((item) => item !== undefined);

/** Decides on one upload. `silencedBy` says why nothing may be sent just now, as in "the camera is disarmed". */
export function judge(
  { observation, scene, candidates }: Followed,
  memory: Memory,
  setup: Setup,
  silencedBy?: string,
): Verdict {
  const { camera, atMs } = observation;
  const rules = rulesFor(camera, setup.rules);
  const results = rules.map((rule) => applyRule(rule, candidates, observation, setup, !memory.scene));

  const throttle = onDay(memory.throttle, DateTime.fromMillis(atMs, { zone: setup.timezone }).toFormat('yyyy-MM-dd'));
  const limit = lookUp(setup.cameras, camera)?.dailyLimit ?? setup.dailyLimit;
  const hindranceTo = (wish: Wish): string | undefined => {
    const isPlain = wantsEveryUpload(wish.rule);
    const cooldownMs = wish.rule.cooldown ?? (isPlain ? 0 : DEFAULT_COOLDOWN_MS);
    if (!isPlain && throttle.alertsToday >= limit) return `the day's limit of ${limit} is reached`;
    const isCooling = isCoolingDown(throttle, wish.channel, labelOf(wish), atMs, cooldownMs);
    return isCooling ? `the last alert was less than ${formatDuration(cooldownMs)} ago` : undefined;
  };
  const wishes = results
    .flatMap((result) => wishesOf(result, setup))
    .map((wish) => ({ ...wish, hindrance: silencedBy ?? hindranceTo(wish) }));
  const granted = wishes.filter(({ hindrance }) => !hindrance);
  const alerts = unique(granted.map(({ channel }) => channel)).map((channel) => alertFor(channel, granted, throttle));

  const isCounted = granted.some(({ rule }) => !wantsEveryUpload(rule));
  const alertsToday = throttle.alertsToday + Number(isCounted);
  const reasons = [...explain(wishes), ...results.flatMap((result) => result.reasons)];
  return {
    decision: {
      alerts,
      reasons: reasons.length > 0 ? reasons : [whyNothing(observation, rules)],
      reachedLimit: isCounted && alertsToday === limit ? limit : undefined,
    },
    memory: {
      scene: scene && remember(scene, results, wishes),
      throttle: { ...account(throttle, silencedBy ? [] : wishes, atMs), alertsToday },
    },
  };
}

function wishesOf({ rule, due, wantsUpload }: RuleResult, setup: Setup): Wish[] {
  const subjects = due.length === 0 && wantsUpload ? [undefined] : due;
  return channelsOf(rule, setup).flatMap((channel) => subjects.map((candidate) => ({ rule, channel, candidate })));
}

function alertFor(channel: string, granted: readonly Wish[], throttle: Throttle): ChannelAlert {
  const own = granted.filter((wish) => wish.channel === channel);
  return {
    channel,
    rules: unique(own.map(({ rule }) => rule.name)),
    detections: unique(own.map(({ candidate }) => candidate?.original)),
    heldBack: heldBackFrom(throttle, channel),
  };
}

/** Starts cooldowns, and counts each thing that a channel was not told of, once. */
function account(before: Throttle, wishes: readonly Wish[], atMs: number): Throttle {
  let throttle = before;
  for (const channel of unique(wishes.map((wish) => wish.channel))) {
    const own = wishes.filter((wish) => wish.channel === channel);
    const told = own.filter(({ hindrance }) => !hindrance);
    if (told.length > 0) throttle = noteAlert(throttle, channel, unique(told.map(labelOf)), atMs);

    const counted = new Set<unknown>(told.map((wish) => wish.candidate?.thing ?? labelOf(wish)));
    for (const wish of own) {
      const subject = wish.candidate?.thing ?? labelOf(wish);
      if (!counted.has(subject) && !wish.candidate?.thing?.wasHeldBack)
        throttle = holdBack(throttle, channel, labelOf(wish));
      counted.add(subject);
    }
  }
  return throttle;
}

/** A thing that was held back stays unsettled: if it is still about when the hindrance ends, it alerts then. */
function remember(scene: Scene, results: readonly RuleResult[], wishes: readonly Wish[]): Scene {
  const things = scene.things.map((thing) => {
    const own = wishes.filter(({ candidate }) => candidate?.thing === thing);
    const settling = [
      ...own.filter(({ hindrance }) => !hindrance),
      ...results.filter(({ parked }) => parked.some((candidate) => candidate.thing === thing)),
    ];
    return {
      ...thing,
      settledRules: unique([...thing.settledRules, ...settling.map(({ rule }) => rule.name)]),
      wasHeldBack: thing.wasHeldBack || own.some(({ hindrance }) => hindrance),
    };
  });
  return { ...scene, things };
}

function explain(wishes: readonly Wish[]): string[] {
  const sentences = wishes.map(({ rule, hindrance }) => {
    const alike = wishes.filter((wish) => wish.rule === rule && wish.hindrance === hindrance);
    const what = describeCandidates(unique(alike.map(({ candidate }) => candidate))) || 'this upload';
    return hindrance ? `"${rule.name}" holds back ${what}: ${hindrance}.` : `"${rule.name}" alerts on ${what}.`;
  });
  return unique(sentences);
}

function whyNothing({ outcome, detections }: Observation, rules: readonly Rule[]): string {
  if (rules.length === 0) return 'No rule covers this camera.';
  if (outcome === 'unchanged') return 'Nothing has changed since the last picture, so the model was not run.';
  if (outcome === 'not-analysed') return 'No model saw this picture, and nothing in it moved.';
  if (outcome !== 'analysed') return 'The file is not a picture that can be read.';
  return detections.length === 0 ? 'Nothing was found.' : `No rule asks for ${describeSightings(tally(detections))}.`;
}
