import { areaOf, iou, sharedArea, sizeOf } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { isVehicle } from '../domain/labels.js';
import type { MeasuredDetection, MeasuredThing } from './measure.js';
import { ANY_THING, numbersOf } from './numbers.js';
import type { Position, Thing } from './scene.js';
import { hasMovedLately, hasMovedWithin, isUnsure, wasMoving } from './state.js';

// Whether a thing that is seen again has moved. The detector's boxes stray, so the pixels must agree.

export interface Movement {
  /** It has left the place where it last came to rest. */
  readonly isElsewhere: boolean;
  readonly moved: Thing['moved'];
}

/** For the thing's latest sighting. */
export function movementOf(
  { thing, change }: MeasuredThing,
  detection: MeasuredDetection,
  atMs: number,
  mayBeClutter: boolean,
): Movement {
  const { label, confidence, box } = detection;
  const { appearanceAllowance, leastChange } = numbersOf(label);
  const [isNewHere, looksDifferent] = [detection.change >= leastChange, change > appearanceAllowance];
  const moving = { sinceMs: hasMovedLately(thing, atMs) ? (thing.moved?.sinceMs ?? atMs) : atMs, untilMs: atMs };

  if (isVehicle(label)) {
    // Someone who walks past a parked car changes its pixels, so it has moved only if it is elsewhere. One that is half
    // out of its bay, or half behind another, is hardly new where it is, but its bay shows that it has moved.
    const isElsewhere = (isNewHere || looksDifferent) && hasVehicleLeftItsRest(thing, box);
    return { isElsewhere, moved: isElsewhere ? moving : thing.moved };
  }
  if (isUnsure(thing) && mayBeClutter) {
    const isElsewhere = isNewHere && hasSteppedAway(thing.rest.box, box);
    return { isElsewhere, moved: isElsewhere ? moving : undefined };
  }
  const isElsewhere = isNewHere && iou(box, thing.rest.box) < ANY_THING.samePlaceIou;
  // The model doubted it when it appeared, and no longer does. It may have kept still ever since.
  const isNowBelieved =
    isUnsure(thing) &&
    thing.emptyPatch !== undefined &&
    confidence >= ANY_THING.confidence.beyondDoubt &&
    (isNewHere || hasMovedWithin(thing, ANY_THING.longGapMs, atMs));
  return { isElsewhere, moved: isElsewhere || (isNewHere && looksDifferent) || isNowBelieved ? moving : thing.moved };
}

/** For a sighting in a late still, from before the thing's last. */
export function movedWithEarlier({ label, moved, last }: Thing, { atMs, box }: Position): Thing['moved'] {
  if (!moved)
    return !isVehicle(label) && sharedArea(box, last.box) === 0 ? { sinceMs: atMs, untilMs: last.atMs } : undefined;
  return atMs < moved.sinceMs && moved.sinceMs - atMs <= ANY_THING.latelyMs ? { ...moved, sinceMs: atMs } : moved;
}

/** Most of each box lies outside the other, so neither is just a part of one heap. */
const hasSteppedAway = (from: Box, to: Box): boolean =>
  sharedArea(from, to) < ANY_THING.overlapping.leastShare * Math.min(areaOf(from), areaOf(to));

/** A parked vehicle's box shrinks when it is half hidden, and grows when it takes in a neighbour. That is no move. */
function hasVehicleLeftItsRest(thing: Thing, box: Box): boolean {
  const { box: restBox } = thing.rest;
  if (iou(box, restBox) >= ANY_THING.samePlaceIou) return false;
  if (wasMoving(thing)) return true;
  const { width, height } = sizeOf(areaOf(box) < areaOf(restBox) ? box : restBox);
  const hasShifted = (axis: 0 | 1, length: number): boolean => {
    const [start, end] = [box[axis] - restBox[axis], (box[axis + 2] ?? 0) - (restBox[axis + 2] ?? 0)];
    return start * end > 0 && Math.min(Math.abs(start), Math.abs(end)) > ANY_THING.wobbleShare * length;
  };
  return hasShifted(0, width) || hasShifted(1, height);
}
