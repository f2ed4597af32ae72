import { areaOf, centreOf, clamp, iou, isInBox, lengthOf, scaleBox, sharedArea, touchesEdge } from '../domain/box.js';
import type { Box, Point } from '../domain/detection.js';
import { isLiving, isPerson, isTwoWheeler, isVehicle, kindOf } from '../domain/labels.js';
import { likenessUnder } from '../picture/change/likeness.js';
import { SECOND_MS } from '../util/time.js';
import { colourDistance } from './colours.js';
import { changeByLight, type Frame, type Measured } from './measure.js';
import { CONFIDENCE, numbersOf, TRACKING } from './numbers.js';
import { changeAroundTrack, changeOfTrack, isBleached, isEmpty } from './presence.js';
import { isTentative, type LiveTrack, wasSeenMoving } from './track.js';

/** Which detection continues which track: the cheapest pairs first, up to a cost of 1. */
export function associate(
  detections: readonly Measured[],
  tracks: readonly LiveTrack[],
  frame: Frame,
): Map<Measured, LiveTrack> {
  const possible = tracks.flatMap((track) => {
    const change = changeOfTrack(track, frame);
    // What looks as it did has gone nowhere else, which spares a full car park most of its pairs.
    const within =
      change < TRACKING.noChange ? detections.filter(({ box }) => sharedArea(box, track.last.box) > 0) : detections;
    return within.flatMap((detection) => {
      if (!mayBeOneKind(track, detection)) return [];
      const moving = mayHaveMoved(track, change, detection, frame) ? costOfMoving(track, detection, frame) : Infinity;
      const cost = Math.min(costOfStaying(track, change, detection, frame), moving);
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

/** The model takes someone who stoops for a cat, a cat for a person of its size, and someone who strides for a bicycle. */
function mayBeOneKind(track: LiveTrack, { label, confidence, box }: Measured): boolean {
  if (kindOf(track.label) === kindOf(label)) return true;
  if (!isPerson(track.label))
    return isLiving(track.label) && isPerson(label) && costOfSize(track.last.box, box) < 1 / 2;
  return isLiving(label) || (!isTentative(track) && isTwoWheeler(label) && confidence < CONFIDENCE.sure);
}

const costOfSize = (a: Box, b: Box): number => Math.abs(Math.log(areaOf(a) / areaOf(b))) / 2 / TRACKING.sizeAllowance;

/** What is where it was, and looks as it did, is the same after any time. */
function costOfStaying(track: LiveTrack, change: number, detection: Measured, frame: Frame): number {
  const { label, last, state, presence } = track;
  const overlap = iou(detection.box, last.box);
  if (overlap < TRACKING.sameIou) return Infinity;
  const { leastChange, hiddenMs } = numbersOf(label);
  // No car can take the bay of one that was there a moment ago. And of one that headlights bleach, only the box tells.
  const isParked = state === 'stationary' && isVehicle(label);
  const mustBeSame = isParked && (frame.atMs - last.atMs <= hiddenMs || isBleached(track, frame));
  if (presence === 'there' && (detection.change < leastChange || mustBeSame)) return 1 - overlap;
  const around = changeAroundTrack(track, frame);
  if (state === 'stationary') {
    // Light excuses what comes out of hiding only as far as it has changed the ground around it.
    const excused = Math.min(changeByLight(label, last.box, frame), presence === 'there' ? Infinity : around);
    return Math.max(1 - overlap, (change - excused) / leastChange);
  }
  // The next passer-by takes the same spot in the same pose. After a gap, any change beyond the light's shows one.
  const isAfterGap = frame.atMs - last.atMs > TRACKING.lostAfterMs;
  const hasShifted = frame.changes.some((box) => sharedArea(box, last.box) > 0) && change > 4 * around;
  return presence === 'empty' || (isAfterGap && hasShifted)
    ? Infinity
    : Math.max(1 - overlap, change / TRACKING.noChange);
}

/** To have come from elsewhere, a track must have left there, and have changed the pixels here. */
function mayHaveMoved(track: LiveTrack, change: number, detection: Measured, frame: Frame): boolean {
  const { label, last, firstSeenMs } = track;
  const { box, confidence } = detection;
  const overlap = iou(box, last.box);
  if (track.state === 'stationary' && !isTentative(track)) {
    // Whoever steps out from a statue is someone new. In a row of cars, the model makes faint boxes of any two halves.
    const isStatue = !isVehicle(label) && !wasSeenMoving(track) && frame.atMs - firstSeenMs > TRACKING.lostAfterMs;
    if (isStatue || (isVehicle(label) && confidence < CONFIDENCE.likely && overlap < TRACKING.sameIou)) return false;
  }
  if (overlap >= TRACKING.sameIou / 2) return true;
  if (Math.min(change, detection.change) < TRACKING.noChange) return false;
  if (track.state === 'stationary') return overlap > 0 || isEmpty(track, frame, [box]);
  // Someone who stoops may be missed where they are, just as another comes in.
  return !touchesEdge(box) || change >= Math.min(1 / 2, 1 - likenessUnder(last.box, frame.background, frame.view));
}

/** Time, distance, size and colours add up as the sides of a box do to its diagonal. */
function costOfMoving(track: LiveTrack, { box, colours }: Measured, { atMs, view }: Frame): number {
  const { label, last, presence, presenceSinceMs } = track;
  const { hiddenMs, lengthsPerSecond, colourAllowance } = numbersOf(label);
  const missedMs = presence === 'there' ? 0 : atMs - presenceSinceMs;
  // Its reach stops growing once it is missed, or whatever is hidden would soon claim every newcomer.
  const seconds = Math.min((atMs - missedMs - last.atMs) / SECOND_MS, TRACKING.longestStepSeconds);
  const previous = track.state === 'moving' ? track.previous : undefined;
  const [earlier, from, to] = [(previous ?? last).box, last.box, box].map((one) =>
    scaleBox(one, view.width, view.height),
  ) as [Box, Box, Box];
  const steps = previous ? (seconds * SECOND_MS) / (last.atMs - previous.atMs) : 0;
  const [[earlierX, earlierY], [x, y]] = [centreOf(earlier), centreOf(from)];
  const ahead: Point = [x + steps * (x - earlierX), y + steps * (y - earlierY)];
  const reach =
    Math.max(lengthOf(from), lengthOf(to)) * (1 + seconds * lengthsPerSecond[previous ? 'offCourse' : 'any']);
  // Whoever comes in soon after one who walked out is more likely someone else, whether or not a still has missed them.
  const isOutside = !isInBox(...ahead, [0, 0, view.width, view.height]);
  // A box at the edge may show any part of an object.
  const isCut = touchesEdge(box) || touchesEdge(last.box);
  return Math.hypot(
    (isOutside ? 2 * Math.max(missedMs, atMs - last.atMs - hiddenMs) : missedMs) / hiddenMs,
    (atMs - last.atMs) / TRACKING.lostAfterMs,
    distanceToPath(centreOf(to), [x, y], ahead) / reach,
    costOfSize(from, to) / (isCut ? 2 : 1),
    colourDistance(colours, track.colours) / colourAllowance / (iou(from, to) > (isCut ? 0 : TRACKING.sameIou) ? 2 : 1),
  );
}

/** An object may be anywhere between stopping and going on as before. */
function distanceToPath([x, y]: Point, [startX, startY]: Point, [endX, endY]: Point): number {
  const [pathX, pathY] = [endX - startX, endY - startY];
  const along = clamp(((x - startX) * pathX + (y - startY) * pathY) / (pathX ** 2 + pathY ** 2 || 1), 0, 1);
  return Math.hypot(x - startX - along * pathX, y - startY - along * pathY);
}
