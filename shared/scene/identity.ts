import { areaOf, centreOf, iou, scaleBox, sharedArea, sizeOf } from '../domain/box.js';
import type { Box, Size } from '../domain/detection.js';
import { isVehicle, kindOf } from '../domain/labels.js';
import { MINUTE_MS, SECOND_MS } from '../util/time.js';
import type { Thing } from './scene.js';

// Is this detection that remembered thing? Vehicles get the benefit of the doubt, since they park. Anything else
// does not, since a missed visitor is worse than a second email.

/** Boxes that overlap this much are in one place. */
const SAME_PLACE_IOU = 0.5;
/** A visit is over after this long without a sighting. */
const VISIT_GAP_MS = 20 * SECOND_MS;
/** What has not stirred for this long may be a statue, and someone who steps in front of it is someone new. */
const LIFELESS_AFTER_MS = 2 * MINUTE_MS;
/** What has stood this long is expected back when something has hidden it. */
const FIXTURE_AFTER_MS = MINUTE_MS;

export interface Seen {
  readonly label: string;
  /** In shares of the picture. */
  readonly box: Box;
  readonly confidence: number;
  readonly atMs: number;
  /** The pixels under it differ from the stills before. */
  readonly isChanged: boolean;
}

/** A thing, and how much its place in this still looks as it did. */
export interface Recalled {
  readonly thing: Thing;
  readonly likeness: number;
}

/** Under this, the pixels have changed. */
export const UNCHANGED_LIKENESS = 0.85;

/** Under this, a remembered thing is no longer what is there. */
export const leastLikeness = (label: string): number => (isVehicle(label) ? 0.6 : UNCHANGED_LIKENESS);

export const isMostlyInside = (box: Box, other: Box): boolean => sharedArea(box, other) >= 0.75 * areaOf(box);

/** A doubtful detection where there was one before is most likely the same bush in another light. */
export function looksAsBefore({ label, confidence }: Seen, likeness: number): boolean {
  return likeness >= Math.min(leastLikeness(label), confidence < 0.6 ? 0.7 : 1);
}

/** Higher is a better match, and undefined is none. */
export function matchScore(seen: Seen, { thing, likeness }: Recalled, picture: Size): number | undefined {
  if (kindOf(seen.label) !== kindOf(thing.label)) return undefined;
  const overlap = iou(seen.box, thing.box);
  const looksTheSame = looksAsBefore(seen, likeness);
  const isUnderWay = isVisitOpen(thing, seen.atMs);
  if (overlap >= SAME_PLACE_IOU) {
    const isExpected = thing.goneSinceMs === undefined || isFixture(thing);
    return isUnderWay || !seen.isChanged || (looksTheSame && isExpected) ? 1 + overlap : undefined;
  }

  // It can have come here only if it has left where it was, or is still coming into view.
  const hasLeft = likeness < UNCHANGED_LIKENESS || (overlap > 0 && thing.stirredMs === thing.lastSeenMs);
  if (!isUnderWay || !seen.isChanged || !hasLeft) return undefined;
  const reach = 1.5 + (1.5 * Math.abs(seen.atMs - thing.lastSeenMs)) / SECOND_MS;
  const lengths = lengthsApart(seen.box, thing.box, picture);
  return lengths <= Math.min(reach, 6) ? 1 / (2 + lengths) : undefined;
}

/** The detector also boxes halves of things, and two cars as one. */
export function isPartOf(seen: Seen, { thing, likeness }: Recalled): boolean {
  if (kindOf(seen.label) !== kindOf(thing.label)) return false;
  const [isInside, isAround] = [isMostlyInside(seen.box, thing.box), isMostlyInside(thing.box, seen.box)];
  if (!isVehicle(seen.label))
    return (isInside || isAround) && thing.lastSeenMs === seen.atMs && thing.stirredMs === seen.atMs;
  return isInside && (likeness >= leastLikeness(thing.label) || thing.lastSeenMs === seen.atMs);
}

/** For a still that arrives after later ones: was this thing about at the time? */
export function wasAbout(seen: Seen, thing: Thing): boolean {
  if (kindOf(seen.label) !== kindOf(thing.label)) return false;
  const isInItsTime = seen.atMs >= thing.firstSeenMs - VISIT_GAP_MS && seen.atMs <= thing.lastSeenMs + VISIT_GAP_MS;
  const wasMoving = (thing.stirredMs ?? -Infinity) >= seen.atMs - VISIT_GAP_MS;
  return isInItsTime && (wasMoving || iou(seen.box, thing.box) >= SAME_PLACE_IOU);
}

function isVisitOpen(thing: Thing, atMs: number): boolean {
  const mayMove = isVehicle(thing.label) || atMs - (thing.stirredMs ?? -Infinity) <= LIFELESS_AFTER_MS;
  return mayMove && thing.state !== 'lost' && atMs - thing.lastSeenMs <= VISIT_GAP_MS;
}

function isFixture({ firstSeenMs, lastSeenMs, stirredMs = firstSeenMs }: Thing): boolean {
  return lastSeenMs - stirredMs >= FIXTURE_AFTER_MS;
}

/** The distance between two boxes, in lengths of the larger. */
function lengthsApart(a: Box, b: Box, { width, height }: Size): number {
  const [first, second] = [scaleBox(a, width, height), scaleBox(b, width, height)];
  const [[x1, y1], [x2, y2]] = [centreOf(first), centreOf(second)];
  const sides = [first, second].map(sizeOf).flatMap((size) => [size.width, size.height]);
  return Math.hypot(x2 - x1, y2 - y1) / Math.max(...sides);
}
