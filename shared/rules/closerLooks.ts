import { clarityOf, lengthOf } from '../domain/box.js';
import { isPerson } from '../domain/labels.js';
import { unique } from '../util/lists.js';
import { lookUp } from '../util/names.js';
import { SECOND_MS } from '../util/time.js';
import { toArrival } from './activity.js';
import type { Observation } from './observation.js';
import type { Circumstances, Throttled } from './throttle.js';
import type { Candidate } from './trackStill.js';
import { VISIT_GAP_MS } from './visit.js';
import { type CloserLook, followUpFor, type Waiting } from './waiting.js';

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

export const closerLookIdOf = (alertId: string): string => `closer-look-${alertId}`;

/** Has an alert wait for a better picture, if its own is poor. `matches` are all that it shows. */
export function withCloserLook(
  waiting: readonly Waiting[],
  matches: readonly [Throttled, ...Throttled[]],
  notificationId: string,
  { observation, setup, visit }: Circumstances,
): Waiting[] {
  const [{ channel }, { eventId, atMs, file, outcome }] = [matches[0], observation];
  const wanting = matches.filter(({ rule, when }) => rule.closerLook && when !== 'leaves');
  const poor = unique(wanting.map(({ candidate }) => candidate))
    .filter((one) => isPerson(one.detection.label) && isPoor(one, observation))
    .slice(0, MAX_PEOPLE_OF_ONE);
  const isUnwanted = ['webhook', 'sip'].includes(lookUp(setup.channels, channel)?.kind ?? '');
  const isFull = waiting.filter(({ kind }) => kind === 'closer look').length >= MAX_WAITING;
  if (poor.length === 0 || isUnwanted || isFull) return [...waiting];
  const trackIds = unique(poor.map(({ track }) => track?.id));
  const clarity = Math.min(...poor.map(({ detection }) => clarityOf(detection)));
  const look: CloserLook = {
    kind: 'closer look',
    id: closerLookIdOf(eventId),
    channel,
    rules: unique(wanting.map(({ rule }) => rule.name)),
    still: { eventId, file, outcome },
    arrivals: [],
    visitIds: unique([visit?.id]),
    alert: { eventId, atMs, notificationId, trackIds, clarity },
    lastSeenMs: atMs,
  };
  return [...waiting, look];
}

function isPoor({ detection, inPixels }: Candidate, { picture }: Observation): boolean {
  const sidePixels = Math.min(picture?.width ?? 0, picture?.height ?? 0);
  return detection.confidence < LEAST_PLAIN_CONFIDENCE || lengthOf(inPixels.box) < LEAST_PLAIN_LENGTH * sidePixels;
}

/** Gives each closer look this still if it is far better, and drops those whose people have gone without one. */
export function withBetterPictures(
  waiting: readonly Waiting[],
  candidates: readonly Candidate[],
  circumstances: Circumstances,
): Waiting[] {
  return waiting.flatMap((one): Waiting | [] => {
    if (one.kind === 'follow-up') return one;
    if (one.dueMs === undefined && circumstances.observation.atMs > one.lastSeenMs + VISIT_GAP_MS) return [];
    const look = candidates.reduce((before, candidate) => withSighting(before, candidate, circumstances), one);
    // A follow-up that goes soon after carries the picture, which spares a message.
    const { dueMs = Infinity } = followUpFor(waiting, look.channel) ?? {};
    return look.dueMs !== undefined && dueMs <= look.dueMs + WAIT_MS ? { ...look, dueMs } : look;
  });
}

function withSighting(look: CloserLook, candidate: Candidate, { observation, visit }: Circumstances): CloserLook {
  const { eventId, atMs, file, outcome } = observation;
  const arrival = toArrival(observation, candidate);
  // Tracks break, so any person of the visit will do while it has had but one at a time.
  const isAlone =
    look.visitIds[0] === visit?.id && visit?.counts.some(({ label, count }) => isPerson(label) && count === 1);
  if (!isPerson(arrival.label) || !(look.alert.trackIds.some((id) => id === arrival.trackId) || isAlone)) return look;
  const leastClarity = Math.max(FAR_BETTER * look.alert.clarity, ...look.arrivals.map(clarityOf));
  const isBetter = !isPoor(candidate, observation) && clarityOf(arrival) > leastClarity;
  return {
    ...look,
    lastSeenMs: Math.max(look.lastSeenMs, atMs),
    ...(isBetter && { arrivals: [arrival], still: { eventId, file, outcome }, dueMs: look.dueMs ?? atMs + WAIT_MS }),
  };
}
