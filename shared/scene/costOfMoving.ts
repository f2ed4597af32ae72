import { areaOf, centreOf, clamp, iou, lengthOf, scaleBox, touchesEdge } from '../domain/box.js';
import type { Box, Point } from '../domain/detection.js';
import { isVehicle } from '../domain/labels.js';
import { SECOND_MS } from '../util/time.js';
import { colourDistance } from './colours.js';
import { type Cost, IMPOSSIBLE } from './cost.js';
import type { MeasuredThing } from './measure.js';
import { ANY_THING, numbersOf } from './numbers.js';
import { isPlaceAsBefore } from './place.js';
import type { Position, Thing } from './scene.js';
import { hasTravelled, isFixture } from './state.js';
import type { Still } from './still.js';
import { firstPositionOf, positionAt, wasHeadingOut } from './trail.js';

/**
 * Time, distance, size and colours add up as the sides of a box do to its diagonal. In a hand-over, neither the thing's
 * course nor the stills that missed it count, and the allowance is the hand-over's.
 */
export function costOfMoving(known: MeasuredThing, still: Still, isHandOver = false): Cost {
  const { thing, rawChange, placeChange } = known;
  const { colourAllowance, handOver } = numbersOf(thing.label);
  const [mostCost, hiddenMs] = isHandOver ? [handOver.mostCost, 0] : [1, hiddenMsOf(thing, still)];
  const costOfTime = costOfTimeApart(thing, still, hiddenMs);
  if (costOfTime > mostCost) return IMPOSSIBLE;
  const from = positionAt(thing, still.atMs);
  const costOfDistance = costOfDistanceFrom(thing, from, still, hiddenMs, !isHandOver);
  const isStillThere = rawChange < ANY_THING.noChange;
  // Someone who stoops may be missed where they are, though their place still looks like them, and less like the background.
  const mayBeThere =
    !isVehicle(thing.label) && still.atMs > thing.last.atMs && rawChange < Math.min(placeChange, ANY_THING.halfChange);
  const isElsewhere = (box: Box): boolean =>
    Math.max(iou(box, from.box), iou(box, thing.last.box)) < ANY_THING.samePlaceIou / 2;
  // In a row of parked cars the model makes faint boxes of any two halves, and a thing would wander along them.
  const leastConfidence = isVehicle(thing.label) && isFixture(thing) ? ANY_THING.confidence.ifConfirmed : 0;
  return (detection) => {
    const { box, change, colours, confidence } = detection;
    if (confidence < leastConfidence) return Infinity;
    // To have come from elsewhere, it must have left there, and have changed the pixels here. The background is of the
    // present, so it cannot tell the second for a still from before the thing's last.
    if ((isStillThere || (change < ANY_THING.noChange && still.atMs >= thing.last.atMs)) && isElsewhere(box))
      return Infinity;
    if (mayBeThere && touchesEdge(box) && isElsewhere(box)) return Infinity;
    const distance = costOfDistance(detection);
    if (distance > mostCost) return Infinity;
    // A box at the edge may show any part of a thing, so its size counts half.
    const sizeWeight = touchesEdge(box) || touchesEdge(from.box) ? 0.5 : 1;
    const size = (sizeWeight * Math.log(Math.sqrt(areaOf(box) / areaOf(from.box)))) / ANY_THING.sizeAllowance;
    return Math.hypot(costOfTime, distance, size, colourDistance(colours, thing.colours) / colourAllowance) / mostCost;
  };
}

/** What the time between the still and the thing's sightings costs, and the model's doubt of it. */
function costOfTimeApart(thing: Thing, still: Still, hiddenMs: number): number {
  const { atMs } = still;
  const numbers = numbersOf(thing.label);
  const isOutside = atMs > thing.last.atMs && wasHeadingOut(thing, atMs);
  // What walked to its place, or from it, is no statue, however long it stands.
  const statueAfterMs =
    hasTravelled(thing) || isPlaceAsBefore(thing, still)
      ? Math.max(numbers.statueAfterMs, ANY_THING.longGapMs)
      : numbers.statueAfterMs;
  // A camera that sends only on motion sends no still that misses someone who has walked out.
  const unseenMs = isVehicle(thing.label) ? 0 : atMs - thing.last.atMs - ANY_THING.calmMs;
  return Math.hypot(
    isOutside ? Math.max(hiddenMs, unseenMs) / numbers.outsideMs : hiddenMs / numbers.hiddenMs,
    Math.max(0, firstPositionOf(thing).atMs - atMs, atMs - thing.last.atMs) / ANY_THING.unwatchedMs,
    Math.max(0, atMs - (thing.moved?.untilMs ?? thing.rest.atMs)) / statueAfterMs,
    ANY_THING.doubtCost * (1 - thing.confidence),
  );
}

/** For how long the stills between the two did not show the thing. It is the same whichever of the two came first. */
const hiddenMsOf = (thing: Thing, { atMs, nextStillMs = Infinity }: Still): number =>
  Math.max(0, atMs - (thing.missedSinceMs ?? atMs), firstPositionOf(thing).atMs - nextStillMs);

/** The distance from anywhere between stopping and going on as before, as a share of what the thing could stray. */
function costOfDistanceFrom(thing: Thing, from: Position, still: Still, hiddenMs: number, keepsCourse: boolean): Cost {
  const { lengthsPerSecond, offCourseLengthsPerSecond } = numbersOf(thing.label);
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
  // Someone who stoops or comes close is handed over within a step or so. Further off, it may be the next person.
  const seconds = keepsCourse || isVehicle(thing.label) ? secondsOf(spanMs) : 0;
  const reach = slackLengths + seconds * (before ? offCourseLengthsPerSecond : lengthsPerSecond);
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
