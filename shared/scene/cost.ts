import { areaOf, boxAround, centreOf, clamp, iou, lengthOf, scaleBox, sizeOf, touchesEdge } from '../domain/box.js';
import type { Box, Point, Size } from '../domain/detection.js';
import { isVehicle, kindOf } from '../domain/labels.js';
import { SECOND_MS } from '../util/time.js';
import { colourDistance } from './colours.js';
import { type MeasuredDetection, type MeasuredThing, sideChangeOf, type Still } from './measure.js';
import { ANY_THING, numbersOf } from './numbers.js';
import type { Place, Thing } from './scene.js';

/** How unlikely it is that a detection is a thing. Over 1, it is not. */
export function costOf(detection: MeasuredDetection, known: MeasuredThing, still: Still): number {
  const { thing } = known;
  if (kindOf(detection.label) !== kindOf(thing.label) || still.atMs >= (thing.goneMs ?? Infinity)) return Infinity;
  return Math.min(costOfStaying(detection, known, still), costOfMoving(detection, known, still));
}

/** A thing that is where it was, and looks as it did, is the same after any time. */
function costOfStaying({ box }: MeasuredDetection, known: MeasuredThing, still: Still): number {
  const { thing, change, placeChange, hasSwayed } = known;
  const { lookAllowance, fixtureAfterMs } = numbersOf(thing.label);
  const place = (1 - iou(box, thing.last.box)) / (1 - ANY_THING.samePlaceIou);
  if (place > 1) return Infinity;
  // A visitor is not expected back: after an absence, or a long gap, whoever stands the same way is someone new.
  const isVisitor = thing.stirredMs !== undefined && thing.last.atMs - thing.stirredMs < fixtureAfterMs;
  if (isVisitor && (thing.absence || (hasSwayed && still.atMs - thing.last.atMs > ANY_THING.longGapMs)))
    return Infinity;

  const look = thing.absence ? change : Math.min(change, placeChange);
  const sideLook = look > lookAllowance && isVehicle(thing.label) ? sideChangeOf(known, still) : look;
  return Math.max(place, Math.min(look, sideLook) / lookAllowance);
}

/** Each term is a share of its allowance, and they add up as the sides of a box do to its diagonal. */
function costOfMoving(
  detection: MeasuredDetection,
  { thing, rawChange }: MeasuredThing,
  { atMs, view }: Still,
): number {
  const numbers = numbersOf(thing.label);
  const from = [thing.last, ...thing.trail].reduce((a, b) =>
    Math.abs(b.atMs - atMs) < Math.abs(a.atMs - atMs) ? b : a,
  );
  // To have come from elsewhere, it must have left there, and have changed the pixels here.
  const isStillThere = atMs >= thing.last.atMs && rawChange < ANY_THING.noChange;
  const isElsewhere = iou(detection.box, from.box) < ANY_THING.samePlaceIou / 2;
  if (isElsewhere && (isStillThere || detection.change < ANY_THING.noChange)) return Infinity;

  // A box at the edge may show any part of a thing, so its size counts half.
  const sizeWeight = touchesEdge(detection.box) || touchesEdge(from.box) ? 0.5 : 1;
  const hiddenMs = Math.max(0, atMs - (thing.missedSinceMs ?? atMs));
  const unwatchedMs = Math.max(0, (thing.trail[0] ?? thing.last).atMs - atMs, atMs - thing.last.atMs);
  return Math.hypot(
    motionCost(detection.box, thing, from, atMs, view),
    (sizeWeight * Math.log(Math.sqrt(areaOf(detection.box) / areaOf(from.box)))) / ANY_THING.sizeAllowance,
    colourDistance(detection.colours, thing.colours) / numbers.colourAllowance,
    hiddenMs / (hasLeftPicture(thing) ? numbers.outsideMs : numbers.hiddenMs),
    unwatchedMs / ANY_THING.unwatchedMs,
    Math.max(0, atMs - (thing.stirredMs ?? thing.rest.atMs)) / numbers.restMs,
    ANY_THING.doubtCost * (1 - thing.confidence),
  );
}

/** The distance from anywhere between stopping and going on as before, as a share of what the thing could stray. */
function motionCost(box: Box, thing: Thing, from: Place, atMs: number, view: Size): number {
  const { lengthsPerSecond, turnLengthsPerSecond } = numbersOf(thing.label);
  const { stepSeconds, slackLengths, onwardShare } = ANY_THING;
  const inPixels = (shares: Box): Box => scaleBox(shares, view.width, view.height);
  const secondsOf = (spanMs: number): number =>
    clamp(Math.abs(spanMs) / SECOND_MS, stepSeconds.least, stepSeconds.most);
  const [start, end] = [centreOf(inPixels(from.box)), centreOf(inPixels(box))];
  const length = Math.max(lengthOf(inPixels(box)), lengthOf(inPixels(from.box)));

  const before = from === thing.last && atMs > from.atMs ? thing.trail.at(-1) : undefined;
  const earlier = before ? centreOf(inPixels(before.box)) : start;
  const steps =
    (onwardShare * secondsOf(atMs - from.atMs)) /
    Math.max(stepSeconds.least, (from.atMs - (before?.atMs ?? 0)) / SECOND_MS);
  const onward: Point = [steps * (start[0] - earlier[0]), steps * (start[1] - earlier[1])];
  // Its reach stops growing once it is missed, or whatever is hidden would soon claim every newcomer.
  const seconds = secondsOf(Math.min(atMs, thing.missedSinceMs ?? atMs) - from.atMs);
  const reach = slackLengths + seconds * (before ? turnLengthsPerSecond : lengthsPerSecond);
  return distanceToPath([end[0] - start[0], end[1] - start[1]], onward) / length / reach;
}

/** From a point to the straight path between the origin and `[dx, dy]`. */
function distanceToPath([x, y]: Point, [dx, dy]: Point): number {
  const along = clamp((x * dx + y * dy) / (dx ** 2 + dy ** 2 || 1), 0, 1);
  return Math.hypot(x - along * dx, y - along * dy);
}

/** Going on as it went, a quarter of it was out of the picture by the first still that missed it. */
function hasLeftPicture({ last, trail, missedSinceMs = last.atMs }: Thing): boolean {
  const before = trail.at(-1) ?? last;
  const steps = (missedSinceMs - last.atMs) / (last.atMs - before.atMs || Infinity);
  const [[x, y], [earlierX, earlierY], { width, height }] = [
    centreOf(last.box),
    centreOf(before.box),
    sizeOf(last.box),
  ];
  return touchesEdge(boxAround(x + steps * (x - earlierX), y + steps * (y - earlierY), width / 2, height / 2));
}
