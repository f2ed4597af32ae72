import { areaOf, iou, sharedArea } from '../domain/box.js';
import { isVehicle, kindOf } from '../domain/labels.js';
import { likenessTo, patchOf } from '../picture/change/likeness.js';
import { blendColours } from './colours.js';
import type { MeasuredDetection, MeasuredThing, Still } from './measure.js';
import { ANY_THING, numbersOf } from './numbers.js';
import type { Place, Thing } from './scene.js';

// How one thing's record changes from still to still.

/** Enough places for a course, and for a late still to find one near its time. */
const MAX_TRAIL = 4;

export function firstSeen(
  id: number,
  detection: MeasuredDetection,
  { atMs, view, backdrop }: Still,
  hasCome: boolean,
): Thing {
  const { label, confidence, box, colours, change } = detection;
  return {
    id,
    label,
    confidence,
    last: { atMs, box },
    trail: [],
    rest: { atMs, box },
    patch: patchOf(view, box),
    colours: blendColours(colours),
    stirredMs: hasCome ? atMs : undefined,
    emptyPatch: change >= numbersOf(label).leastChange ? patchOf(backdrop, box) : undefined,
  };
}

export function seenAgain({ thing, change }: MeasuredThing, detection: MeasuredDetection, still: Still): Thing {
  const { label, box } = detection;
  const { atMs, view, backdrop } = still;
  const { lookAllowance, leastChange } = numbersOf(label);
  const isChanged = detection.change >= leastChange;
  const hasMoved = isChanged && iou(box, thing.rest.box) < ANY_THING.samePlaceIou;
  // Someone who walks past a parked car changes its pixels, so only a move stirs a vehicle.
  const hasStirred = hasMoved || (isChanged && change > lookAllowance && !isVehicle(label));
  return {
    id: thing.id,
    label,
    confidence: Math.max(thing.confidence, detection.confidence),
    last: { atMs, box },
    trail: extended(thing.trail, thing.last),
    rest: hasMoved ? { atMs, box } : thing.rest,
    bay: hasMoved && isVehicle(label) && atMs - thing.rest.atMs >= ANY_THING.absorbMs ? thing.rest.box : thing.bay,
    patch: patchOf(view, box),
    colours: blendColours(detection.colours, thing.colours),
    emptyPatch: hasMoved ? patchOf(backdrop, box) : thing.emptyPatch,
    stirredMs: hasStirred ? atMs : thing.stirredMs,
  };
}

/** A still that came late adds to where a thing has been, and says nothing of where it is. */
export const seenLate = (thing: Thing, place: Place): Thing => ({ ...thing, trail: extended(thing.trail, place) });

/** `seen` are the things that the still does show, which may hide this one. */
export function missed(known: MeasuredThing, still: Still, seen: readonly Thing[]): Thing {
  const { thing, change, rawChange, placeChange } = known;
  const { atMs, view } = still;
  if (thing.goneMs !== undefined) return thing;
  const { lookAllowance, hiddenMs } = numbersOf(thing.label);
  const missedSinceMs = thing.missedSinceMs ?? atMs;
  // The detector often overlooks what is plainly still there.
  if (rawChange <= lookAllowance) {
    // Unless a newcomer has been found in its very place: then it is they who look like it.
    if (seen.some((other) => !isVehicle(other.label) && replaces(other, thing)))
      return { ...thing, missedSinceMs, goneMs: atMs };
    return { ...thing, missedSinceMs: undefined, absence: undefined, last: { ...thing.last, atMs } };
  }
  if (seen.some((other) => hides(other, thing))) return { ...thing, missedSinceMs };

  const isAbsent =
    thing.absence !== undefined ||
    (change > lookAllowance && (placeChange > lookAllowance || isNews(thing, thing.last.atMs)));
  const absence = isAbsent
    ? { sinceMs: thing.absence?.sinceMs ?? atMs, stills: (thing.absence?.stills ?? 0) + 1 }
    : undefined;
  const isPlaceEmpty =
    thing.emptyPatch !== undefined && 1 - likenessTo(thing.emptyPatch, view, thing.rest.box) < 2 * ANY_THING.noChange;
  const isGone =
    (isPlaceEmpty && atMs - thing.last.atMs > hiddenMs) ||
    (absence !== undefined &&
      absence.stills >= ANY_THING.goneAfter.stills &&
      atMs - absence.sinceMs >= ANY_THING.goneAfter.ms) ||
    atMs - missedSinceMs > ANY_THING.unseenMs;
  return { ...thing, missedSinceMs, absence, goneMs: isGone ? atMs : undefined };
}

/** Nothing has changed, so what was seen last time is still there, and what was not, is not. */
export const unchanged = (thing: Thing, atMs: number): Thing =>
  thing.missedSinceMs === undefined ? { ...thing, last: { ...thing.last, atMs } } : thing;

/** It has lately arrived or moved. */
export const isNews = ({ stirredMs }: Thing, atMs: number): boolean =>
  stirredMs !== undefined && atMs - stirredMs <= ANY_THING.newsForMs;

/** It has gone, or its place has been in plain view without it for longer than it could be hidden. */
export const hasDeparted = ({ label, absence, goneMs }: Thing, atMs: number): boolean =>
  goneMs !== undefined ||
  (absence !== undefined &&
    absence.stills >= ANY_THING.goneAfter.stills &&
    atMs - absence.sinceMs >= numbersOf(label).hiddenMs);

const replaces = ({ label, last }: Thing, other: Thing): boolean =>
  kindOf(label) === kindOf(other.label) && iou(last.box, other.last.box) >= ANY_THING.samePlaceIou;

const hides = (thing: Thing, hidden: Thing): boolean =>
  !replaces(thing, hidden) && sharedArea(thing.last.box, hidden.last.box) > areaOf(hidden.last.box) / 2;

/** The first place is always kept, since it says from when the thing was about. */
function extended(trail: readonly Place[], place: Place): Place[] {
  const [first = place, ...rest] = [...trail, place].sort((a, b) => a.atMs - b.atMs);
  return [first, ...rest.slice(1 - MAX_TRAIL)];
}
