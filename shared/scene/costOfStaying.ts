import { areaOf, iou, sharedArea } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { isVehicle } from '../domain/labels.js';
import { colourDistance } from './colours.js';
import { type Cost, IMPOSSIBLE } from './cost.js';
import { type MeasuredThing, sideChangeOf } from './measure.js';
import { ANY_THING, numbersOf } from './numbers.js';
import type { Thing } from './scene.js';
import { hasMovedWithin, hasMovedOn, wasSeenMoving } from './state.js';
import type { Still } from './still.js';

/** A visitor is not expected back: whoever stands the same way after an absence, or a long gap, is someone new. */
export function isVisitorGone({ thing, hasShifted }: MeasuredThing, atMs: number): boolean {
  const { label, last, trail, hasPlaceChanged = false } = thing;
  if (isVehicle(label) || !hasMovedWithin(thing, numbersOf(label).standsAfterMs, last.atMs)) return false;
  const longGapMs = trail.length > 0 ? ANY_THING.longGapMs : ANY_THING.unwatchedMs;
  return hasPlaceChanged || (hasShifted && Math.abs(atMs - last.atMs) > longGapMs);
}

/** A thing that is where it was, and looks as it did, is the same after any time. */
export function costOfStaying(known: MeasuredThing, still: Still): Cost {
  const { thing, change, placeChange, isPartlyCovered } = known;
  const hadYetToCome = thing.moved !== undefined && still.atMs < thing.rest.atMs;
  const then = knownAt(thing, still.atMs);
  if (hadYetToCome || hasMovedOn(then) || isVisitorGone({ ...known, thing: then }, still.atMs)) return IMPOSSIBLE;
  const { appearanceAllowance, colourAllowance } = numbersOf(thing.label);
  const ownChange = isPartlyCovered ? 0 : thing.hasPlaceChanged ? change : Math.min(change, placeChange);
  const mayHaveLeft = !isPartlyCovered && isLongReplaced(thing, still);
  return ({ box, colours }) => {
    const distance = distanceFromPlace(box, thing);
    if (distance > 1) return Infinity;
    // A patch is in grey, in which one passer-by is much like the next.
    if (wasSeenMoving(thing) && colourDistance(colours, thing.colours) > colourAllowance) return Infinity;
    // Where not a pixel has changed, the box's wobble must not let something else outbid it.
    if (known.rawChange < ANY_THING.noChange) return distance * ANY_THING.noChange;
    // Only its very likeness is it, back from hiding.
    if (mayHaveLeft) return Math.max(distance, known.rawChange / (appearanceAllowance / 2));
    const sideChange =
      ownChange > appearanceAllowance && isVehicle(thing.label) ? sideChangeOf(known, still) : ownChange;
    return Math.max(distance, Math.min(ownChange, sideChange) / appearanceAllowance);
  };
}

/** For a late still between its last sighting and the first still that missed it: without what its place showed later. */
function knownAt(thing: Thing, atMs: number): Thing {
  const { last, missedSinceMs = last.atMs } = thing;
  return atMs > last.atMs && atMs < missedSinceMs ? { ...thing, empty: undefined, hasPlaceChanged: undefined } : thing;
}

/** Its place has long shown something else, and that was no vehicle which was seen to stand in front of it. */
const isLongReplaced = ({ hasPlaceChanged, missedSinceMs = Infinity, last }: Thing, still: Still): boolean =>
  hasPlaceChanged === true &&
  still.atMs - missedSinceMs > ANY_THING.behindMs &&
  !still.parked.some((box) => sharedArea(box, last.box) > areaOf(last.box) / 2);

/** Up to 1 for a box in the thing's place. */
export const distanceFromPlace = (box: Box, { last }: Thing): number =>
  (1 - iou(box, last.box)) / (1 - ANY_THING.samePlaceIou);
