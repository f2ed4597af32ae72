import { areaOf, boxAround, centreOf, iou, sharedArea, sizeOf } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { isVehicle } from '../domain/labels.js';
import { patchOf } from '../picture/change/likeness.js';
import type { View } from '../picture/change/view.js';
import { MINUTE_MS } from '../util/time.js';
import { isMostlyInside, leastLikeness, looksAsBefore, type Recalled, type Seen } from './identity.js';
import type { Thing } from './scene.js';

// How one thing's record changes from still to still.

/** Less overlap than this with its resting place is a move, and no jitter. */
const MOVED_IOU = 0.5;
/** A thing is news this long after it stirred, so that the detector has several stills to become sure of it. */
const NEWS_FOR_MS = MINUTE_MS;

export function firstSighting({ label, box, atMs, isChanged }: Seen, view: View): Thing {
  return {
    label,
    box,
    patch: patchOf(view, box),
    restingBox: box,
    firstSeenMs: atMs,
    lastSeenMs: atMs,
    stirredMs: isChanged ? atMs : undefined,
    state: 'seen',
    settledRules: [],
    wasHeldBack: false,
  };
}

export function seenAgain({ thing, likeness }: Recalled, seen: Seen, view: View): Thing {
  const { label, atMs, isChanged } = seen;
  // Someone in front of a parked car splits its box in two. The car is no smaller for that.
  const isPiece =
    isVehicle(label) &&
    iou(seen.box, thing.box) >= MOVED_IOU &&
    isMostlyInside(seen.box, thing.box) &&
    areaOf(seen.box) < 0.8 * areaOf(thing.box);
  const box = isPiece ? thing.box : seen.box;
  const looksOtherwise = isChanged && !looksAsBefore(seen, likeness);
  const hasMoved =
    isChanged && iou(box, thing.restingBox) < MOVED_IOU && (looksOtherwise || thing.stirredMs !== undefined);
  // Someone walking past a parked car changes its pixels, so only a move stirs a vehicle.
  const hasStirred = hasMoved || (looksOtherwise && !isVehicle(label));
  return {
    ...thing,
    label,
    box,
    patch: patchOf(view, box),
    restingBox: hasMoved ? box : thing.restingBox,
    lastSeenMs: atMs,
    stirredMs: hasStirred ? atMs : thing.stirredMs,
    goneSinceMs: undefined,
    state: 'seen',
  };
}

export function missed({ thing, likeness }: Recalled, motion: readonly Box[], atMs: number): Thing {
  const { width, height } = sizeOf(thing.box);
  // It goes on moving while the detector misses it.
  const span = thing.state === 'seen' ? 3 : 6;
  const surroundings = boxAround(...centreOf(thing.box), span * width, span * height);
  const isCalm = motion.every((box) => sharedArea(box, surroundings) < (width * height) / 5);
  return {
    ...thing,
    goneSinceMs: likeness >= leastLikeness(thing.label) ? undefined : (thing.goneSinceMs ?? atMs),
    state: isCalm || thing.state === 'lost' ? 'lost' : 'missed',
  };
}

/** Nothing changed, so what was seen last time is still seen, and what was not, is not. */
export function unchanged(thing: Thing, atMs: number): Thing {
  return thing.state === 'seen' ? { ...thing, lastSeenMs: atMs } : { ...thing, state: 'lost' };
}

export const isNews = ({ stirredMs }: Thing, atMs: number): boolean =>
  stirredMs !== undefined && atMs - stirredMs <= NEWS_FOR_MS;
