import { touchesEdge } from '../domain/box.js';
import { kindOf } from '../domain/labels.js';
import { colourDistance } from './colours.js';
import { ANY_THING, numbersOf } from './numbers.js';
import type { Thing } from './scene.js';
import { hasTravelled, wasMoving } from './state.js';
import { firstPositionOf, isWithinAStep, wasHeadingOut } from './trail.js';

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
