import { areaOf, iou, lengthOf, scaleBox, sharedArea } from '../domain/box.js';
import { isPerson, isVehicle, kindOf } from '../domain/labels.js';
import { isVisitorGone } from './costOfStaying.js';
import type { MeasuredDetection, MeasuredThing } from './measure.js';
import { ANY_THING, numbersOf } from './numbers.js';
import type { Thing } from './scene.js';
import { wasJustParked } from './state.js';
import type { Still } from './still.js';

// What the pixels say of a detection: whether something has come there.

/** Whether a detection that is no known thing has appeared, or stood there before and was only overlooked. */
export function hasAppeared(detection: MeasuredDetection, known: readonly MeasuredThing[], { atMs }: Still): boolean {
  const { label, box, change, rawChange } = detection;
  const { leastChange } = numbersOf(label);
  const predecessors = known.filter(
    ({ thing }) => iou(box, thing.last.box) >= ANY_THING.samePlaceIou && kindOf(thing.label) === kindOf(label),
  );
  if (isVehicle(label)) return change >= leastChange && !predecessors.some(({ thing }) => wasJustParked(thing, atMs));
  // The background may hold the visitor before, and then shows little change under the next in the same pose.
  if (predecessors.some((other) => other.hasShifted && isVisitorGone(other, atMs))) return true;
  // A lamp may come on just as a visitor comes. So light excuses the change under a person only where one stood already.
  const isLightExcuse = !isPerson(label) || predecessors.length > 0 || detection.turnDegrees !== undefined;
  return (isLightExcuse ? change : rawChange) >= leastChange;
}

/**
 * Whether the change under a detection is so clear that it confirms a faint one. Where something stands already, a
 * faint box on changed pixels is more likely a piece of that, or its neighbour.
 */
export function isConfirmed(
  { label, box, change }: MeasuredDetection,
  known: readonly MeasuredThing[],
  { view }: Still,
): boolean {
  const standsThere = (thing: Thing): boolean =>
    sharedArea(box, thing.last.box) > areaOf(box) / 2 &&
    kindOf(thing.label) === kindOf(label) &&
    !thing.hasPlaceChanged &&
    (thing.moved === undefined || thing.rest.atMs < thing.last.atMs);
  return (
    change >= numbersOf(label).clearChange &&
    lengthOf(scaleBox(box, view.width, view.height)) >= ANY_THING.clearLength &&
    !known.some(({ thing }) => standsThere(thing))
  );
}
