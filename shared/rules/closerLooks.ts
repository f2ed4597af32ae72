import type { Setup } from '../config/setup.js';
import { lengthOf } from '../domain/box.js';
import { isPerson } from '../domain/labels.js';
import { clarityOf } from '../scene/arrival.js';
import { VISIT_GAP_MS } from '../scene/visit.js';
import { groupBy, uniqueBy } from '../util/lists.js';
import { lookUp } from '../util/names.js';
import { SECOND_MS } from '../util/time.js';
import { toArrival } from './activity.js';
import type { CloserLook, FollowUp, Memory } from './memory.js';
import { type Pause, pauseSince } from './pauses.js';
import type { Throttled } from './throttle.js';
import type { Candidate, TrackedStill } from './trackStill.js';

// An alert goes with the first still that shows someone, which is often the worst. A closer look makes up for that.

/** As a share of the picture's shorter side. A smaller figure has no face to see. */
const LEAST_PLAIN_LENGTH = 0.15;
/** A fainter figure is blurred, or half hidden. */
const LEAST_PLAIN_CONFIDENCE = 0.5;
/** A picture is far better at this many times the clarity. */
const FAR_BETTER = 3;
/** Someone who comes nearer gives better pictures yet. This is shorter than the gap that ends a visit. */
const WAIT_MS = 30 * SECOND_MS;
/** These bound a camera's state where a rule has no cooldown, or a crowd comes at once. */
const [MAX_WAITING, MAX_PEOPLE_OF_ONE] = [20, 10];

export type DueCloserLook = CloserLook & Required<Pick<CloserLook, 'better'>>;

export const closerLookIdOf = (alertId: string): string => `closer-look-${alertId}`;

/** Adds the alerts of this still whose picture is poor, and gives earlier ones a better picture if this is one. */
export function closerLooksAfter(
  before: readonly CloserLook[],
  throttled: readonly Throttled[],
  still: TrackedStill,
  followUps: readonly FollowUp[],
  setup: Setup,
): CloserLook[] {
  const { observation } = still;
  const kindOf = (channel: string): string => lookUp(setup.channels, channel)?.kind ?? 'email';
  const poor = throttled.filter(
    ({ action, rule, channel, candidate, when }) =>
      action === 'now' &&
      rule.closerLook &&
      when !== 'leaves' &&
      !['webhook', 'sip'].includes(kindOf(channel)) &&
      candidate?.track &&
      isPerson(candidate.detection.label) &&
      isPoor(candidate, still),
  );
  const added = [...groupBy(poor, ({ channel }) => channel)].map(([channel, own]) => ({
    channel,
    alertId: observation.eventId,
    rules: uniqueBy(own, ({ rule }) => rule).map(({ rule }) => rule.name),
    told: uniqueBy(own, ({ candidate }) => candidate)
      .slice(0, MAX_PEOPLE_OF_ONE)
      .map(({ candidate }) => toArrival(observation, candidate))
      .map((arrival) => ({ thing: arrival.thing, atMs: arrival.atMs, clarity: clarityOf(arrival) })),
    lastSeenMs: observation.atMs,
  }));
  const updated = before
    .filter(({ better, lastSeenMs }) => better ?? observation.atMs <= lastSeenMs + VISIT_GAP_MS)
    .map((look) => withStill(look, still))
    .map((look) => (kindOf(look.channel) === 'email' ? timedWithFollowUp(look, followUps) : look));
  return [...updated, ...added].slice(-MAX_WAITING);
}

function isPoor({ detection, inPixels }: Candidate, { observation: { picture } }: TrackedStill): boolean {
  const sidePixels = Math.min(picture?.width ?? 0, picture?.height ?? 0);
  return detection.confidence < LEAST_PLAIN_CONFIDENCE || lengthOf(inPixels.box) < LEAST_PLAIN_LENGTH * sidePixels;
}

function withStill(look: CloserLook, still: TrackedStill): CloserLook {
  const { observation, candidates } = still;
  let { better, lastSeenMs } = look;
  for (const candidate of candidates) {
    const told = look.told.find(({ thing }) => thing === candidate.track?.id);
    if (!told) continue;
    lastSeenMs = Math.max(lastSeenMs, observation.atMs);
    const arrival = toArrival(observation, candidate);
    const leastClarity = Math.max(FAR_BETTER * told.clarity, better ? clarityOf(better.arrival) : 0);
    if (!isPoor(candidate, still) && clarityOf(arrival) > leastClarity)
      better = { arrival, file: observation.file, dueMs: better?.dueMs ?? observation.atMs + WAIT_MS };
  }
  return { ...look, better, lastSeenMs };
}

/** A follow-up that goes by the visit's end anyway carries the picture, which spares an email. */
function timedWithFollowUp(look: CloserLook, followUps: readonly FollowUp[]): CloserLook {
  const { channel, better, lastSeenMs } = look;
  const followUp = followUps.find((one) => one.channel === channel && one.dueMs <= lastSeenMs + VISIT_GAP_MS);
  return better && followUp ? { ...look, better: { ...better, dueMs: followUp.dueMs, followUpId: followUp.id } } : look;
}

/** Takes out the closer looks that are due. One is not sent if a pause has begun since its alert. */
export function takeDueCloserLooks(
  memory: Memory,
  camera: string,
  pauses: readonly Pause[],
  nowMs: number,
): { memory: Memory; due: DueCloserLook[] } {
  const { closerLooks = [] } = memory;
  const isDue = (look: CloserLook): look is DueCloserLook => (look.better?.dueMs ?? Infinity) <= nowMs;
  return {
    memory: { ...memory, closerLooks: closerLooks.filter((look) => !isDue(look)) },
    due: closerLooks
      .filter(isDue)
      .filter(({ told }) => !told.some(({ atMs }) => pauseSince(pauses, camera, atMs, nowMs))),
  };
}
