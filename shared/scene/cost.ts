import { areaOf, centreOf, clamp, iou, lengthOf, scaleBox, sharedArea, touchesEdge } from '../domain/box.js';
import type { Box, Point } from '../domain/detection.js';
import { isVehicle } from '../domain/labels.js';
import { SECOND_MS } from '../util/time.js';
import { colourDistance } from './colours.js';
import { type MeasuredDetection, type MeasuredThing, sideChangeOf } from './measure.js';
import { ANY_THING, numbersOf } from './numbers.js';
import type { Position, Thing } from './scene.js';
import { hasMovedWithin, hasTravelled, isFixture, wasJustParked, wasMoving, wasSeenMoving } from './state.js';
import type { Still } from './still.js';
import { boxAhead, firstPositionOf, positionAt, wasHeadingOut } from './trail.js';

/** How unlikely it is that a detection of its kind is one certain thing. Over 1, it is not. */
export type Cost = (detection: MeasuredDetection) => number;

const IMPOSSIBLE: Cost = () => Infinity;

/** Whatever depends on the thing alone is worked out once, since it is set against every detection. */
export function costOf(known: MeasuredThing, still: Still): Cost {
  const [staying, moving] = [
    costOfStaying(known, still),
    costOfMoving(known, still, hiddenMsOf(known.thing, still), true),
  ];
  return (detection) => Math.min(staying(detection), moving(detection));
}

/**
 * For a thing that has just vanished within the view, and a detection that is no other thing. Nobody appears from
 * nowhere just as another vanishes, so neither its course nor the stills that missed it count against them being one.
 */
export function costOfHandOver(known: MeasuredThing, still: Still): Cost {
  const { thing, rawChange } = known;
  const { handOver, lookAllowance, leastChange } = numbersOf(thing.label);
  const { atMs } = still;
  const gapMs = Math.abs(atMs - positionAt(thing, atMs).atMs);
  const isWithinView = atMs < thing.last.atMs || !wasHeadingOut(thing, atMs);
  const missedMs = (still.previousStillMs ?? -Infinity) - (thing.missedSinceMs ?? atMs);
  // What has not appeared, in the place of something that stands, is that thing in another light.
  const unchanged: Cost = ({ box, change }) =>
    isFixture(thing) && change < leastChange ? distanceFromPlace(box, thing) : Infinity;
  if (gapMs > handOver.withinMs || missedMs > handOver.missedMs) return unchanged;

  const hasLeftItsPlace = atMs < thing.last.atMs || rawChange > lookAllowance;
  const moving = isWithinView && hasLeftItsPlace ? costOfMoving(known, still, 0, false) : IMPOSSIBLE;
  const overlapping = isVehicle(thing.label) && rawChange >= ANY_THING.noChange ? costOfOverlapping(thing, atMs, gapMs) : IMPOSSIBLE;
  return (detection) => Math.min(moving(detection) / handOver.mostCost, overlapping(detection), unchanged(detection));
}

/** A car changes its colours as it creeps out, comes into view or goes behind another. But no other is in its way so soon. */
function costOfOverlapping(thing: Thing, atMs: number, gapMs: number): Cost {
  if (gapMs > ANY_THING.stepSeconds.most * SECOND_MS && !wasJustParked(thing, atMs)) return IMPOSSIBLE;
  const places = [positionAt(thing, atMs).box, ...(atMs > thing.last.atMs ? [boxAhead(thing, atMs)] : [])];
  const shareOf = (box: Box, place: Box): number =>
    // Only what is coming into view grows much. Any other box that does is a van in front.
    areaOf(box) < 2 * areaOf(place) || (touchesEdge(thing.last.box) && wasMoving(thing))
      ? sharedArea(box, place) / Math.min(areaOf(box), areaOf(place))
      : 0;
  return ({ box }) => (1 - Math.max(...places.map((place) => shareOf(box, place)))) / (1 - ANY_THING.creepShare);
}

/** A visitor is not expected back: whoever stands the same way after an absence, or a long gap, is someone new. */
export function isVisitorGone({ thing, hasShifted }: MeasuredThing, atMs: number): boolean {
  const { label, last, trail, hasPlaceChanged = false } = thing;
  if (isVehicle(label) || !hasMovedWithin(thing, numbersOf(label).standsAfterMs, last.atMs)) return false;
  const longGapMs = trail.length > 0 ? ANY_THING.longGapMs : ANY_THING.unwatchedMs;
  return hasPlaceChanged || (hasShifted && Math.abs(atMs - last.atMs) > longGapMs);
}

/** Up to 1 for a box in the thing's place. */
const distanceFromPlace = (box: Box, { last }: Thing): number =>
  (1 - iou(box, last.box)) / (1 - ANY_THING.samePlaceIou);

/** A thing that is where it was, and looks as it did, is the same after any time. */
function costOfStaying(known: MeasuredThing, still: Still): Cost {
  const { thing, change, placeChange, isPartlyCovered } = known;
  const hadYetToCome = thing.moved !== undefined && still.atMs < thing.rest.atMs;
  const hasPassed = thing.empty !== undefined && wasSeenMoving(thing);
  if (hadYetToCome || hasPassed || isVisitorGone(known, still.atMs)) return IMPOSSIBLE;
  const { lookAllowance } = numbersOf(thing.label);
  const look = isPartlyCovered ? 0 : thing.hasPlaceChanged ? change : Math.min(change, placeChange);
  return ({ box }) => {
    const distance = distanceFromPlace(box, thing);
    if (distance > 1) return Infinity;
    // Where not a pixel has changed, the box's wobble must not let something else outbid it.
    if (known.rawChange < ANY_THING.noChange) return distance * ANY_THING.noChange;
    const sideLook = look > lookAllowance && isVehicle(thing.label) ? sideChangeOf(known, still) : look;
    return Math.max(distance, Math.min(look, sideLook) / lookAllowance);
  };
}

/** Each term is a share of its allowance, and they add up as the sides of a box do to its diagonal. */
function costOfMoving({ thing, rawChange }: MeasuredThing, still: Still, hiddenMs: number, keepsCourse: boolean): Cost {
  const { colourAllowance, handOver } = numbersOf(thing.label);
  const mostCost = keepsCourse ? 1 : handOver.mostCost;
  const costOfTime = costOfTimeApart(thing, still.atMs, hiddenMs);
  if (costOfTime > mostCost) return IMPOSSIBLE;
  const from = positionAt(thing, still.atMs);
  const costOfDistance = costOfDistanceFrom(thing, from, still, hiddenMs, keepsCourse);
  const isStillThere = rawChange < ANY_THING.noChange;
  const isElsewhere = (box: Box): boolean =>
    Math.max(iou(box, from.box), iou(box, thing.last.box)) < ANY_THING.samePlaceIou / 2;
  return (detection) => {
    const { box, change, colours } = detection;
    // To have come from elsewhere, it must have left there, and have changed the pixels here. The background is of the
    // present, so it cannot tell the second for a still from before the thing's last.
    if ((isStillThere || (change < ANY_THING.noChange && still.atMs >= thing.last.atMs)) && isElsewhere(box))
      return Infinity;
    const distance = costOfDistance(detection);
    if (distance > mostCost) return Infinity;
    // A box at the edge may show any part of a thing, so its size counts half.
    const sizeWeight = touchesEdge(box) || touchesEdge(from.box) ? 0.5 : 1;
    const size = (sizeWeight * Math.log(Math.sqrt(areaOf(box) / areaOf(from.box)))) / ANY_THING.sizeAllowance;
    return Math.hypot(costOfTime, distance, size, colourDistance(colours, thing.colours) / colourAllowance);
  };
}

/** What the time between the still and the thing's sightings costs, and the model's doubt of it. */
function costOfTimeApart(thing: Thing, atMs: number, hiddenMs: number): number {
  const numbers = numbersOf(thing.label);
  const isOutside = atMs > thing.last.atMs && wasHeadingOut(thing, atMs);
  // What walked to its place is no statue, however long it stands.
  const restMs = hasTravelled(thing) ? Math.max(numbers.restMs, ANY_THING.longGapMs) : numbers.restMs;
  return Math.hypot(
    hiddenMs / (isOutside ? numbers.outsideMs : numbers.hiddenMs),
    Math.max(0, firstPositionOf(thing).atMs - atMs, atMs - thing.last.atMs) / ANY_THING.unwatchedMs,
    Math.max(0, atMs - (thing.moved?.untilMs ?? thing.rest.atMs)) / restMs,
    ANY_THING.doubtCost * (1 - thing.confidence),
  );
}

/** For how long the stills between the two did not show the thing. It is the same whichever of the two came first. */
const hiddenMsOf = (thing: Thing, { atMs, nextStillMs = Infinity }: Still): number =>
  Math.max(0, atMs - (thing.missedSinceMs ?? atMs), firstPositionOf(thing).atMs - nextStillMs);

/** The distance from anywhere between stopping and going on as before, as a share of what the thing could stray. */
function costOfDistanceFrom(thing: Thing, from: Position, still: Still, hiddenMs: number, keepsCourse: boolean): Cost {
  const { lengthsPerSecond, turnLengthsPerSecond } = numbersOf(thing.label);
  const { stepSeconds, slackLengths, onwardShare } = ANY_THING;
  const { atMs, view } = still;
  const { width, height } = view;
  const secondsOf = (spanMs: number): number => clamp(spanMs / SECOND_MS, stepSeconds.least, stepSeconds.most);
  const fromBox = scaleBox(from.box, width, height);
  const [[startX, startY], fromLength] = [centreOf(fromBox), lengthOf(fromBox)];

  // A course says nothing beyond the longest step.
  const spanMs = Math.abs(atMs - from.atMs) - hiddenMs;
  const isOnCourse = keepsCourse && from === thing.last && atMs > from.atMs && spanMs <= stepSeconds.most * SECOND_MS;
  const before = isOnCourse ? thing.trail.at(-1) : undefined;
  const [earlierX, earlierY] = centreOf(scaleBox((before ?? from).box, width, height));
  const steps =
    (onwardShare * secondsOf(atMs - from.atMs)) /
    Math.max(stepSeconds.least, (from.atMs - (before?.atMs ?? 0)) / SECOND_MS);
  const onward: Point = [steps * (startX - earlierX), steps * (startY - earlierY)];
  // Its reach stops growing once it is missed, or whatever is hidden would soon claim every newcomer.
  const seconds = secondsOf(spanMs);
  const reach = slackLengths + seconds * (before ? turnLengthsPerSecond : lengthsPerSecond);
  return ({ box }) => {
    const length = Math.max(fromLength, (box[2] - box[0]) * width, (box[3] - box[1]) * height);
    const x = ((box[0] + box[2]) / 2) * width - startX;
    const y = ((box[1] + box[3]) / 2) * height - startY;
    return distanceToPath(x, y, onward) / length / reach;
  };
}

/** From a point to the straight path between the origin and `end`. */
function distanceToPath(x: number, y: number, end: Point): number {
  const along = clamp((x * end[0] + y * end[1]) / (end[0] ** 2 + end[1] ** 2 || 1), 0, 1);
  return Math.sqrt((x - along * end[0]) ** 2 + (y - along * end[1]) ** 2);
}
