import { areaOf, iou, sharedArea } from '../domain/box.js';
import { isVehicle, kindOf } from '../domain/labels.js';
import { likenessTo, patchOf } from '../picture/change/likeness.js';
import { detailOf } from '../picture/change/view.js';
import { isVisitorGone } from './costOfStaying.js';
import type { MeasuredThing } from './measure.js';
import { ANY_THING, numbersOf } from './numbers.js';
import type { Thing } from './scene.js';
import { hasMovedOn, wasMoving, wasSeenMoving } from './state.js';
import type { Still } from './still.js';
import { comparePlace, isExposure } from './surroundings.js';
import { firstPositionOf, wasHeadingOut } from './trail.js';

/** What a still shows in the place of a thing that the model has not found in it. */
export type Place =
  /** The thing itself. The detector often overlooks what has not changed at all. */
  | 'itself'
  /** Another person or animal, who looks like it. */
  | 'replaced'
  /** Another thing, which stands in front. */
  | 'covered'
  | 'empty'
  /** Something else, which may hide it: a drop on the lens, or a lorry that the model does not name. */
  | 'changed'
  /** Too little to say, as in glare, fog or the dark. */
  | 'unclear';

/** `seen` are the things that the model has found in the still. */
export function placeOf(known: MeasuredThing, still: Still, seen: readonly Thing[]): Place {
  const { thing, change, rawChange, placeChange } = known;
  const { box } = thing.last;
  const { appearanceAllowance } = numbersOf(thing.label);
  const overlapping = seen.filter(({ last }) => sharedArea(last.box, box) > 0);
  const inItsPlace = overlapping.find(
    ({ label, last }) => kindOf(label) === kindOf(thing.label) && iou(last.box, box) >= ANY_THING.samePlaceIou,
  );
  if (rawChange <= appearanceAllowance && rawChange <= changeFromEmptyOf(thing, still)) {
    if (inItsPlace && !isVehicle(thing.label)) return 'replaced';
    return hasMovedOn(thing) || (thing.empty && isVisitorGone(known, still.atMs)) ? 'changed' : 'itself';
  }

  const isAsBefore = isPlaceAsBefore(thing, still);
  const isChanged = change > appearanceAllowance && (placeChange > appearanceAllowance || thing.moved !== undefined);
  if ((isAsBefore || (isChanged && wasSeenMoving(thing))) && wasHeadingOut(thing, still.atMs)) return 'empty';
  if (isChanged && overlapping.some((other) => stoodBehind(other, thing))) return 'empty';
  // With no still between, one car has made way for another. With stills to show it coming, it has stopped in front.
  if (inItsPlace)
    return firstPositionOf(inItsPlace).atMs - thing.last.atMs > ANY_THING.unwatchedMs ? 'empty' : 'changed';
  if (known.isPartlyCovered || overlapping.some(({ last }) => sharedArea(last.box, box) > areaOf(box) / 2))
    return 'covered';
  if (isAsBefore || (isChanged && hasMovedOn(thing)) || showsGround(thing, still, seen)) return 'empty';
  return isChanged ? 'changed' : 'unclear';
}

/** It was parked first, and lies within the other's box. So it shows only once the other has gone. */
const stoodBehind = (back: Thing, front: Thing): boolean =>
  [back, front].every(({ label }) => isVehicle(label)) &&
  front.moved !== undefined &&
  back.rest.atMs < front.moved.sinceMs &&
  sharedArea(back.last.box, front.last.box) >= ANY_THING.partShare * areaOf(back.last.box);

/** Its place looks as it did before it came. */
export const isPlaceAsBefore = (thing: Thing, still: Still): boolean =>
  changeFromEmptyOf(thing, still) < ANY_THING.emptyPlace.mostChange;

/** How much the place differs from how it looked before the thing came. Infinite where that is not known. */
function changeFromEmptyOf({ emptyPatch, rest }: Thing, still: Still): number {
  const { view } = still;
  if (!emptyPatch) return Infinity;
  const sumOf = (patch: Uint8Array): number => patch.reduce((sum, level) => sum + level, 1);
  const gain = sumOf(patchOf(view, rest.box)) / sumOf(emptyPatch);
  return isExposure(gain, still) ? 1 - likenessTo(emptyPatch, view, rest.box) : Infinity;
}

/** Whatever hides a thing also hides the ground beside it or in its corners, or leaves a part showing, or is unlike that ground. */
function showsGround(thing: Thing, still: Still, seen: readonly Thing[]): boolean {
  const { beside, inside, leastGround } = ANY_THING.emptyPlace;
  const passing = seen.filter(wasMoving).map(({ last }) => last.box);
  const { sameBeside, sameInside, groundInside } = comparePlace(thing, still, passing);
  const isGroundInside = sameInside <= inside.most && groundInside >= leastGround;
  if (wasSeenMoving(thing)) return sameBeside >= beside.moving || isGroundInside;
  // The model half takes a pile of earth for a car, and in other light that is as flat as the ground.
  if (!thing.moved && thing.confidence < ANY_THING.confidence.verySure) return false;
  if (detailOf(still.view) < ANY_THING.leastDetailShare * thing.detail) return false;
  const isUncovered = sameBeside >= (sameInside >= inside.least ? beside.most : beside.all);
  return isUncovered && isGroundInside;
}
