import { areaOf, iou, sharedArea, touchesEdge } from '../domain/box.js';
import { isVehicle, kindOf } from '../domain/labels.js';
import { colourDistance } from './colours.js';
import { ANY_THING, numbersOf } from './numbers.js';
import type { Thing } from './scene.js';
import { hasTravelled, wasMoving } from './state.js';
import { firstPositionOf, isWithinAStep, positionAt, wasHeadingOut } from './trail.js';

// Where a track breaks, there are two things for one. Left alone, both would stay and both would leave.

/**
 * The thing that a lost one has most likely become: it has the same kind and colours, and appeared within the view
 * soon after the other vanished there. That is too loose to call a newcomer known, but enough to doubt a departure.
 */
export function successorOf(lost: Thing, things: readonly Thing[]): Thing | undefined {
  const { label, last, colours = [], missedSinceMs = last.atMs } = lost;
  const wasLeaving = wasMoving(lost) && wasHeadingOut(lost, missedSinceMs);
  // On a road the next car is seconds behind, and often of a like colour. So that must be nearly the same.
  const colourAllowance = numbersOf(label).colourAllowance * ANY_THING.colourShares[wasLeaving ? 'same' : 'alike'];
  return things.find((other) => {
    const { atMs, box } = firstPositionOf(other);
    return (
      other.moved !== undefined &&
      atMs > last.atMs &&
      atMs - missedSinceMs <= (lost.empty ? ANY_THING.calmMs : ANY_THING.behindMs) &&
      (!touchesEdge(box) || (!wasLeaving && atMs - missedSinceMs <= numbersOf(label).hiddenMs)) &&
      // Within a long gap, one car may have left and another parked. Only one that is on its way is then the same.
      (atMs - last.atMs <= ANY_THING.unwatchedMs ||
        (atMs > missedSinceMs && isWithinAStep(box, last.box)) ||
        hasTravelled(other) ||
        other.hasPlaceChanged === true) &&
      kindOf(other.label) === kindOf(label) &&
      colourDistance(colours, other.colours) <= colourAllowance
    );
  });
}

/** A thing whose place was seen empty has gone once its successor has. Later, the successor would be forgotten. */
export const goneWithSuccessors = (things: readonly Thing[], atMs: number): Thing[] =>
  things.map((thing) =>
    thing.empty && thing.goneMs === undefined && successorOf(thing, things)?.goneMs !== undefined
      ? { ...thing, goneMs: atMs }
      : thing,
  );

/**
 * A vehicle's successor that was seen only once came from where the lost one stood. So it was on its way, and has not parked.
 * A person's gets no such trail, which would claim whoever a late still shows between the two.
 */
export function withTrailsPassedOn(things: readonly Thing[], atMs: number): Thing[] {
  const justGone = things.filter(
    ({ label, goneMs = -Infinity }) => isVehicle(label) && atMs - goneMs <= ANY_THING.calmMs,
  );
  const origins = new Map(justGone.map((lost) => [successorOf(lost, things), lost.last]));
  return things.map((thing) => {
    const origin = origins.get(thing);
    return origin && thing.trail.length === 0 && thing.hasPlaceChanged ? { ...thing, trail: [origin] } : thing;
  });
}

/** A thing that a still has missed is only a second record of one that it shows. */
export function isDouble(missed: Thing, seen: Thing): boolean {
  if (!missed.moved || !seen.moved || kindOf(missed.label) !== kindOf(seen.label)) return false;
  if (isVehicle(missed.label) && wasGlimpseOf(missed, seen)) return true;
  // A late still may show what has gone since, and that cannot stand for what is there now.
  if (seen.goneMs !== undefined || iou(missed.last.box, seen.last.box) < ANY_THING.twinIou) return false;
  if (!isVehicle(missed.label)) return !hasTravelled(missed) && missed.rest.atMs > seen.rest.atMs;
  return Math.abs(missed.rest.atMs - seen.rest.atMs) <= ANY_THING.calmMs && !wasMoving(missed) && !wasMoving(seen);
}

/** It was seen once, in the other's colours, and where the other was at that moment. */
function wasGlimpseOf({ trail, last, label, colours = [] }: Thing, other: Thing): boolean {
  const sinceMs = other.last.atMs - last.atMs;
  if (trail.length > 0 || sinceMs <= 0 || sinceMs > ANY_THING.calmMs || firstPositionOf(other).atMs >= last.atMs)
    return false;
  return (
    sharedArea(positionAt(other, last.atMs).box, last.box) >= ANY_THING.overlapping.leastShare * areaOf(last.box) &&
    colourDistance(colours, other.colours) <= numbersOf(label).colourAllowance * ANY_THING.colourShares.alike
  );
}
