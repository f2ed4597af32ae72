import { areaOf, boxAround, centreOf, clamp, iou, lengthOf, scaleBox, sizeOf, touchesEdge } from '../domain/box.js';
import type { Box, Point } from '../domain/detection.js';
import { isLiving, isPerson, isTwoWheeler, isVehicle, kindOf } from '../domain/labels.js';
import { SECOND_MS } from '../util/time.js';
import { colourDistance } from './colours.js';
import { changeByLight, type Frame, type Measured } from './measure.js';
import { CONFIDENCE, numbersOf, TRACKING } from './numbers.js';
import { changeOfTrack, presenceOf } from './presence.js';
import { isTentative, type LiveTrack, wasSeenMoving } from './track.js';

/** Which detection continues which track: the cheapest pairs first, up to a cost of 1. */
export function associate(
  detections: readonly Measured[],
  tracks: readonly LiveTrack[],
  frame: Frame,
): Map<Measured, LiveTrack> {
  const possible = tracks.flatMap((track) => {
    const change = changeOfTrack(track, frame);
    return detections.flatMap((detection) => {
      if (!mayBeOneKind(track, detection)) return [];
      const cost = Math.min(
        costOfStaying(track, change, detection, frame),
        costOfMoving(track, change, detection, frame),
      );
      // A tentative track is often a stray box on a real one, and a faint detection a part of a sure one.
      const rank = cost + Number(isTentative(track)) + (1 - detection.confidence) / 2;
      return cost <= 1 ? [{ detection, track, rank }] : [];
    });
  });
  const pairs = new Map<Measured, LiveTrack>();
  const taken = new Set<LiveTrack>();
  for (const { detection, track } of possible.sort((a, b) => a.rank - b.rank)) {
    if (pairs.has(detection) || taken.has(track)) continue;
    pairs.set(detection, track);
    taken.add(track);
  }
  return pairs;
}

/** The model takes someone who stoops for a cat, a cat for a person, and someone who strides for a bicycle. */
const mayBeOneKind = (track: LiveTrack, { label, confidence, box }: Measured): boolean =>
  kindOf(track.label) === kindOf(label) ||
  (isLiving(track.label) &&
    isLiving(label) &&
    (isPerson(track.label) ||
      Math.abs(Math.log(Math.sqrt(areaOf(box) / areaOf(track.last.box)))) < TRACKING.sizeAllowance * 0.75)) ||
  (isPerson(track.label) && !isTentative(track) && isTwoWheeler(label) && confidence < CONFIDENCE.sure);

/** What is where it was, and looks as it did, is the same after any time. */
function costOfStaying(track: LiveTrack, change: number, detection: Measured, frame: Frame): number {
  const { label, last, state, presence } = track;
  const distance = (1 - iou(detection.box, last.box)) / (1 - TRACKING.sameIou);
  if (distance > 1 || (state === 'moving' && presence === 'empty')) return Infinity;
  // Nothing excuses a passer-by's looks, since the next one passes the same spot in the same way.
  if (state === 'moving') return Math.max(distance / 2, change / TRACKING.noChange);
  const ownChange = change - (change < TRACKING.noChange ? 0 : changeByLight(label, last.box, frame));
  const leastChange = presence === 'there' ? Math.min(ownChange, detection.change) : ownChange;
  return Math.max(distance / 2, leastChange / numbersOf(label).leastChange);
}

/** Time, distance, size and colours add up as the sides of a box do to its diagonal. */
function costOfMoving(track: LiveTrack, change: number, detection: Measured, frame: Frame): number {
  const { label, last, state, presence, presenceSinceMs } = track;
  const { box } = detection;
  const { atMs, view } = frame;
  const { hiddenMs, lengthsPerSecond, colourAllowance } = numbersOf(label);
  // To have come from elsewhere, it must have left there, and have changed the pixels here.
  const isElsewhere = iou(box, last.box) < TRACKING.sameIou / 2;
  if (isElsewhere && Math.min(change, detection.change) < TRACKING.noChange) return Infinity;
  if (state === 'stationary' && iou(box, last.box) === 0 && presenceOf(track, frame, []) !== 'empty') return Infinity;
  // Whoever steps out from a statue is someone new.
  if (state === 'stationary' && !isVehicle(label) && !isTentative(track) && !wasSeenMoving(track)) return Infinity;

  const missedMs = presence === 'there' ? 0 : atMs - presenceSinceMs;
  // Its reach stops growing once it is missed, or whatever is hidden would soon claim every newcomer.
  const seconds = Math.min((atMs - missedMs - last.atMs) / SECOND_MS, TRACKING.longestStepSeconds);
  const course = courseOf(track, seconds);
  const ahead = course ? moveBox(last.box, course) : last.box;
  const isOutside = course !== undefined && touchesEdge(shrink(ahead));
  const time = Math.hypot(
    (isOutside ? 3 * Math.max(missedMs, atMs - last.atMs - hiddenMs) : missedMs) / hiddenMs,
    (atMs - last.atMs) / TRACKING.lostAfterMs,
  );

  const [from, to, onward] = [last.box, box, ahead].map((one) => scaleBox(one, view.width, view.height)) as [
    Box,
    Box,
    Box,
  ];
  const reach = 1 + seconds * lengthsPerSecond[course ? 'offCourse' : 'any'];
  const distance =
    distanceToPath(centreOf(to), centreOf(from), centreOf(onward)) / Math.max(lengthOf(from), lengthOf(to));
  // A box at the edge may show any part of an object, so its size counts half.
  const size = Math.log(Math.sqrt(areaOf(to) / areaOf(from))) / (touchesEdge(box) || touchesEdge(last.box) ? 2 : 1);
  const colour = colourDistance(detection.colours, track.colours);
  return Math.hypot(time, distance / reach, size / TRACKING.sizeAllowance, colour / colourAllowance);
}

/** How far it would go in this time, if its last step is known. */
function courseOf(track: LiveTrack, seconds: number): Point | undefined {
  if (track.state !== 'moving' || !track.previous) return undefined;
  const { last, previous } = track;
  const [[x, y], [earlierX, earlierY]] = [centreOf(last.box), centreOf(previous.box)];
  const steps = (seconds * SECOND_MS) / Math.max(1, last.atMs - previous.atMs);
  return [steps * (x - earlierX), steps * (y - earlierY)];
}

const moveBox = ([x1, y1, x2, y2]: Box, [x, y]: Point): Box => [x1 + x, y1 + y, x2 + x, y2 + y];

const shrink = (box: Box): Box => boxAround(...centreOf(box), sizeOf(box).width / 2, sizeOf(box).height / 2);

/** An object may be anywhere between stopping and going on as before. */
function distanceToPath([x, y]: Point, [startX, startY]: Point, [endX, endY]: Point): number {
  const [pathX, pathY] = [endX - startX, endY - startY];
  const along = clamp(((x - startX) * pathX + (y - startY) * pathY) / (pathX ** 2 + pathY ** 2 || 1), 0, 1);
  return Math.hypot(x - startX - along * pathX, y - startY - along * pathY);
}
