import { areaOf, centreOf, clamp, iou, lengthOf, scaleBox, touchesEdge } from '../domain/box.js';
import type { Point } from '../domain/detection.js';
import { isVehicle } from '../domain/labels.js';
import { SECOND_MS } from '../util/time.js';
import { colourDistance } from './colours.js';
import { type MeasuredDetection, type MeasuredThing, sideChangeOf } from './measure.js';
import { ANY_THING, numbersOf } from './numbers.js';
import type { Position, Thing } from './scene.js';
import { hasMovedWithin } from './state.js';
import type { Still } from './still.js';
import { firstPositionOf, positionAt, wasHeadingOut } from './trail.js';

/** How unlikely it is that a detection of its kind is one certain thing. Over `mostCostOf`, it is not. */
export type Cost = (detection: MeasuredDetection) => number;

const IMPOSSIBLE: Cost = () => Infinity;

/** Whatever depends on the thing alone is worked out once, since it is set against every detection. */
export function costOf(known: MeasuredThing, still: Still): Cost {
  const [staying, moving] = [costOfStaying(known, still), costOfMoving(known, still)];
  return (detection) => Math.min(staying(detection), moving(detection));
}

/**
 * The most that a detection may cost and be this thing. It is more for someone who has just vanished within the view:
 * whoever appears then is the same, though they stoop, come close or step into the sun.
 */
export function mostCostOf({ thing, rawChange }: MeasuredThing, { atMs }: Still): number {
  const { label, last, missedSinceMs = atMs } = thing;
  const hasJustVanished =
    !isVehicle(label) &&
    Math.abs(atMs - last.atMs) <= ANY_THING.handOver.withinMs &&
    rawChange > numbersOf(label).lookAllowance &&
    !wasHeadingOut({ ...thing, missedSinceMs });
  return hasJustVanished ? ANY_THING.handOver.mostCost : 1;
}

/** A visitor is not expected back: whoever stands the same way after an absence, or a long gap, is someone new. */
export function isVisitorGone({ thing, hasShifted }: MeasuredThing, atMs: number): boolean {
  const { label, last, trail, hasPlaceChanged = false } = thing;
  if (isVehicle(label) || !hasMovedWithin(thing, numbersOf(label).standsAfterMs, last.atMs)) return false;
  const longGapMs = trail.length > 0 ? ANY_THING.longGapMs : ANY_THING.unwatchedMs;
  return hasPlaceChanged || (hasShifted && Math.abs(atMs - last.atMs) > longGapMs);
}

/** A thing that is where it was, and looks as it did, is the same after any time. */
function costOfStaying(known: MeasuredThing, still: Still): Cost {
  const { thing, change, placeChange } = known;
  if (isVisitorGone(known, still.atMs)) return IMPOSSIBLE;
  const { lookAllowance } = numbersOf(thing.label);
  const look = thing.hasPlaceChanged ? change : Math.min(change, placeChange);
  return ({ box }) => {
    const distance = (1 - iou(box, thing.last.box)) / (1 - ANY_THING.samePlaceIou);
    if (distance > 1) return Infinity;
    const sideLook = look > lookAllowance && isVehicle(thing.label) ? sideChangeOf(known, still) : look;
    return Math.max(distance, Math.min(look, sideLook) / lookAllowance);
  };
}

/** Each term is a share of its allowance, and they add up as the sides of a box do to its diagonal. */
function costOfMoving(known: MeasuredThing, still: Still): Cost {
  const { thing, rawChange } = known;
  const costOfTime = costOfTimeApart(thing, still);
  const mostCost = mostCostOf(known, still);
  if (costOfTime > mostCost) return IMPOSSIBLE;
  const { colourAllowance } = numbersOf(thing.label);
  const from = positionAt(thing, still.atMs);
  const costOfDistance = costOfDistanceFrom(thing, from, still);
  const isStillThere = rawChange < ANY_THING.noChange;
  return (detection) => {
    const { box, change, colours } = detection;
    // To have come from elsewhere, it must have left there, and have changed the pixels here.
    if ((isStillThere || change < ANY_THING.noChange) && iou(box, from.box) < ANY_THING.samePlaceIou / 2)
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
function costOfTimeApart(thing: Thing, still: Still): number {
  const numbers = numbersOf(thing.label);
  const { atMs } = still;
  const isOutside = atMs > thing.last.atMs && wasHeadingOut(thing);
  return Math.hypot(
    hiddenMsOf(thing, still) / (isOutside ? numbers.outsideMs : numbers.hiddenMs),
    Math.max(0, firstPositionOf(thing).atMs - atMs, atMs - thing.last.atMs) / ANY_THING.unwatchedMs,
    Math.max(0, atMs - (thing.moved?.untilMs ?? thing.rest.atMs)) / numbers.restMs,
    ANY_THING.doubtCost * (1 - thing.confidence),
  );
}

/** For how long the stills between the two did not show the thing. It is the same whichever of the two came first. */
const hiddenMsOf = (thing: Thing, { atMs, nextStillMs = Infinity }: Still): number =>
  Math.max(0, atMs - (thing.missedSinceMs ?? atMs), firstPositionOf(thing).atMs - nextStillMs);

/** The distance from anywhere between stopping and going on as before, as a share of what the thing could stray. */
function costOfDistanceFrom(thing: Thing, from: Position, still: Still): Cost {
  const { lengthsPerSecond, turnLengthsPerSecond } = numbersOf(thing.label);
  const { stepSeconds, slackLengths, onwardShare } = ANY_THING;
  const { atMs, view } = still;
  const { width, height } = view;
  const secondsOf = (spanMs: number): number => clamp(spanMs / SECOND_MS, stepSeconds.least, stepSeconds.most);
  const fromBox = scaleBox(from.box, width, height);
  const [[startX, startY], fromLength] = [centreOf(fromBox), lengthOf(fromBox)];

  const before = from === thing.last && atMs > from.atMs ? thing.trail.at(-1) : undefined;
  const [earlierX, earlierY] = centreOf(scaleBox((before ?? from).box, width, height));
  const steps =
    (onwardShare * secondsOf(atMs - from.atMs)) /
    Math.max(stepSeconds.least, (from.atMs - (before?.atMs ?? 0)) / SECOND_MS);
  const onward: Point = [steps * (startX - earlierX), steps * (startY - earlierY)];
  // Its reach stops growing once it is missed, or whatever is hidden would soon claim every newcomer.
  const seconds = secondsOf(Math.abs(atMs - from.atMs) - hiddenMsOf(thing, still));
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
