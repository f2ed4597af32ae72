import { iou } from '../domain/box.js';
import { isVehicle } from '../domain/labels.js';
import { patchOf } from '../picture/change/likeness.js';
import { detailOf } from '../picture/change/view.js';
import { unique } from '../util/lists.js';
import { blendColours } from './colours.js';
import type { MeasuredDetection, MeasuredThing } from './measure.js';
import { movedWithEarlier, movementOf } from './movement.js';
import { ANY_THING, numbersOf } from './numbers.js';
import type { Place } from './place.js';
import type { Thing } from './scene.js';
import { stateOf, wasMoving, wasSeenMoving } from './state.js';
import type { Still } from './still.js';
import { surroundingsOf } from './surroundings.js';
import { firstPositionOf, withPosition } from './trail.js';

// How one thing's record changes from still to still. Its entries are left to transitions.ts.

/** `hasAppeared` is false for what stood there before, and the model has only now found. */
export function firstSeen(id: number, detection: MeasuredDetection, still: Still, hasAppeared: boolean): Thing {
  const { label, confidence, box, colours, change } = detection;
  const { atMs, view, background, nextStillMs } = still;
  return {
    id,
    label,
    confidence,
    last: { atMs, box },
    trail: [],
    rest: { atMs, box },
    patch: patchOf(view, box),
    surroundings: surroundingsOf(view, box),
    detail: detailOf(view),
    colours: blendColours(colours),
    emptyPatch: change >= numbersOf(label).leastChange ? patchOf(background, box) : undefined,
    moved: hasAppeared ? { sinceMs: atMs, untilMs: atMs } : undefined,
    missedSinceMs: nextStillMs,
    entries: [],
  };
}

export function seenAgain(
  known: MeasuredThing,
  detection: MeasuredDetection,
  still: Still,
  mayBeClutter: boolean,
): Thing {
  const { thing, isPartlyCovered } = known;
  const { box } = detection;
  const { atMs, view, background, nextStillMs } = still;
  const isLatest = atMs >= thing.last.atMs;
  const label = isLatest ? detection.label : thing.label;
  const others = unique([...(thing.otherLabels ?? []), thing.label, detection.label]).filter((one) => one !== label);
  const named = {
    ...thing,
    label,
    otherLabels: others.length > 0 ? others : undefined,
    confidence: Math.max(thing.confidence, detection.confidence),
    misreadSinceMs: detection.isMisread ? (thing.misreadSinceMs ?? atMs) : undefined,
  };
  // A still from before the last sighting adds to where the thing has been, and says nothing of where it is.
  if (!isLatest) {
    const position = { atMs, box };
    return { ...named, trail: withPosition(thing.trail, position), moved: movedWithEarlier(thing, position) };
  }

  const { isElsewhere, moved } = movementOf(known, detection, atMs, mayBeClutter);
  const first = firstPositionOf(thing);
  const wasParked = isVehicle(label) && atMs - thing.rest.atMs >= ANY_THING.absorbMs;
  // A late still shows it in the place where newer stills have missed it.
  const isMissedThere = nextStillMs !== undefined && iou(box, thing.last.box) >= ANY_THING.twinIou;
  // What covers a part of it must not become its appearance, which is only true of the box that it was taken in.
  const appearance =
    isPartlyCovered && moved?.untilMs !== atMs
      ? { last: { atMs, box: thing.last.box } }
      : {
          last: { atMs, box },
          patch: patchOf(view, box),
          surroundings: surroundingsOf(view, box),
          detail: detailOf(view),
          colours: blendColours(detection.colours, thing.colours),
        };
  return {
    ...named,
    ...appearance,
    trail: withPosition(thing.trail.length === 0 && first !== thing.last ? [first] : thing.trail, thing.last),
    rest: isElsewhere ? { atMs, box } : thing.rest,
    parkedBox: isElsewhere && wasParked ? thing.rest.box : thing.parkedBox,
    emptyPatch: isElsewhere ? patchOf(background, box) : thing.emptyPatch,
    moved,
    // What newer stills have shown of its place still holds.
    missedSinceMs: nextStillMs,
    hasPlaceChanged: isMissedThere ? thing.hasPlaceChanged : undefined,
    empty: isMissedThere && thing.empty && thing.empty.sinceMs > atMs ? thing.empty : undefined,
  };
}

/** For a still, taken after its last sighting, in which the model has not found it. */
export function notFound(
  thing: Thing,
  place: Place,
  { atMs, nextStillMs }: Pick<Still, 'atMs' | 'nextStillMs'>,
): Thing {
  if (place === 'itself') {
    if (nextStillMs !== undefined) return thing;
    const last = { ...thing.last, atMs };
    return { ...thing, last, missedSinceMs: undefined, hasPlaceChanged: undefined, empty: undefined };
  }
  const { sinceMs = atMs, untilMs = atMs } = thing.empty ?? {};
  const missed = {
    ...thing,
    missedSinceMs: Math.min(atMs, thing.missedSinceMs ?? atMs),
    hasPlaceChanged: place === 'empty' || place === 'changed' || thing.hasPlaceChanged,
    empty: place === 'empty' ? { sinceMs: Math.min(sinceMs, atMs), untilMs: Math.max(untilMs, atMs) } : thing.empty,
  };
  return hasGone(missed, place, atMs) ? { ...missed, goneMs: Math.max(atMs, untilMs) } : missed;
}

/** A camera that sends only on motion may show a place empty just once, as it was before. What returns later comes anew. */
export function goneIfLongEmpty(thing: Thing, atMs: number): Thing {
  const { empty, emptyPatch, goneMs } = thing;
  const isLongEmpty = empty && emptyPatch && atMs - empty.untilMs > ANY_THING.unwatchedMs;
  return isLongEmpty && goneMs === undefined ? { ...thing, goneMs: atMs } : thing;
}

function hasGone(thing: Thing, place: Place, atMs: number): boolean {
  const { label, last, empty, missedSinceMs = atMs } = thing;
  if (place === 'replaced') return true;
  // One still proves nothing, since the model may have missed it just as it stepped aside.
  if (empty && empty.untilMs > empty.sinceMs)
    return Math.max(atMs, empty.untilMs) - last.atMs > numbersOf(label).hiddenMs;
  const mayHaveGoneOn = stateOf(thing) === 'unsure' || (isVehicle(label) ? wasSeenMoving(thing) : wasMoving(thing));
  return place !== 'unclear' && mayHaveGoneOn && atMs - missedSinceMs >= ANY_THING.behindMs;
}
