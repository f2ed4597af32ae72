import { areaOf, iou, lengthOf, sizeOf } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { isPerson, isVehicle, kindOf } from '../domain/labels.js';
import { patchOf } from '../picture/change/likeness.js';
import { detailOf } from '../picture/change/view.js';
import { unique } from '../util/lists.js';
import { blendColours } from './colours.js';
import type { Frame, Measured } from './measure.js';
import { CONFIDENCE, LIMITS, LIVING, LOOKS, numbersOf, TRACKING, VEHICLE } from './numbers.js';
import { changeOfTrack, surroundingsOf } from './presence.js';
import { hasMovedLately, isTentative, type LiveTrack, type Track, wasSeenMoving } from './track.js';

// How one still changes one track. docs/tracking.md draws the states.

/** A track for a detection that continues none. */
export function started(id: number, detection: Measured, frame: Frame, hasAppeared: boolean): LiveTrack {
  const { label, confidence, box, evidence } = detection;
  const { atMs } = frame;
  const track = { id, label, confidence, firstSeenMs: atMs, entries: [], restBox: box, ...sighting(detection, frame) };
  if (!hasAppeared) return { ...track, state: 'stationary' };
  const emptyPatch = detection.rawChange >= numbersOf(label).leastChange ? patchOf(frame.background, box) : undefined;
  return { ...track, state: 'moving', moved: { sinceMs: atMs, untilMs: atMs }, emptyPatch, evidence };
}

type Sighting = Omit<LiveTrack, keyof Track | 'restBox'> & Pick<Track, 'last' | 'colours'>;

function sighting({ box, colours }: Measured, { atMs, view }: Frame, before?: LiveTrack): Sighting {
  return {
    last: { atMs, box },
    patch: patchOf(view, box),
    surroundings: surroundingsOf(view, box),
    detail: detailOf(view),
    colours: blendColours(colours, before?.colours),
    presence: 'there',
    presenceSinceMs: atMs,
  };
}

/** A track after a detection of it. `mayBeClutter` says that a change under the detection proves nothing. */
export function detected(track: LiveTrack, detection: Measured, frame: Frame, mayBeClutter: boolean): LiveTrack {
  const { atMs } = frame;
  const { box, confidence, change } = detection;
  const isMove = hasMoved(track, detection, frame, mayBeClutter);
  // Evidence halves with each still. A coat scores the same for ever, so what keeps still adds none, unless it has just
  // come and is too near for a close look.
  const isNear = track.state === 'moving' && lengthOf(box) >= LOOKS.leastSquareShare && change >= LIVING.leastChange;
  const evidence = (track.evidence ?? 0) / 2 + Math.min(detection.evidence, isMove || isNear ? Infinity : 0);
  const label = labelAfter(track, detection, evidence, atMs);
  const otherLabels = unique([...(track.otherLabels ?? []), track.label]).filter((other) => other !== label);
  const seen = {
    ...track,
    ...sighting(detection, frame, track),
    label,
    otherLabels: isTentative(track) || otherLabels.length === 0 ? undefined : otherLabels,
    confidence: label === detection.label ? Math.max(track.confidence, confidence) : track.confidence,
    evidence: Number(evidence.toFixed(2)),
    ...(mayBeAnother(track, detection, frame) && { doubtedMs: atMs }),
    misreadSinceMs: label === detection.label ? undefined : (track.misreadSinceMs ?? atMs),
  };
  const previous = atMs > track.last.atMs ? track.last : undefined;
  if (!isMove) return atRest(seen.state === 'moving' ? { ...seen, previous } : seen, atMs);
  return {
    ...seen,
    ...(iou(box, track.restBox) < TRACKING.sameIou && { restBox: box, emptyPatch: patchOf(frame.background, box) }),
    state: 'moving',
    moved: { sinceMs: hasMovedLately(track, atMs) ? (track.moved?.sinceMs ?? atMs) : atMs, untilMs: atMs },
    previous,
    vacatedBox: track.state === 'moving' ? track.vacatedBox : track.restBox,
  };
}

/** Light excuses much. But after a gap, and most of all one longer than a heartbeat's, it may be the next car on that spot. */
function mayBeAnother(track: LiveTrack, { change, rawChange }: Measured, { atMs }: Frame): boolean {
  const gapMs = atMs - track.last.atMs;
  return gapMs > TRACKING.lostAfterMs && (gapMs > LIMITS.keepGoneMs ? rawChange : change) >= VEHICLE.leastChange;
}

/** The detector's boxes stray, so the pixels must agree that an object has moved. */
function hasMoved(track: LiveTrack, detection: Measured, frame: Frame, mayBeClutter: boolean): boolean {
  const { label, restBox, state, emptyPatch } = track;
  const { box, change, isSure } = detection;
  const { leastChange } = numbersOf(label);
  const [isNewHere, looksDifferent] = [change >= leastChange, changeOfTrack(track, frame) > leastChange];
  const isOffItsRest = iou(box, restBox) < TRACKING.sameIou;
  // Whoever passes a parked car or a coat changes its pixels and its box, so these move only by going elsewhere.
  const isElsewhere = isOffItsRest && (state === 'moving' || hasShifted(restBox, box));
  if (isVehicle(label) || mayBeClutter) return isElsewhere && (isNewHere || (looksDifferent && !isTentative(track)));
  // Someone whom the model doubted when they came may have kept still ever since.
  return (
    (isNewHere && (isOffItsRest || looksDifferent)) ||
    (isSure && isPerson(detection.label) && isTentative(track) && !!emptyPatch)
  );
}

/** A box shrinks when its object is half hidden, and grows when it takes in a neighbour. In a move, both its ends shift. */
function hasShifted(from: Box, to: Box): boolean {
  const { width, height } = sizeOf(areaOf(to) < areaOf(from) ? to : from);
  const isShift = (start: number, end: number, length: number): boolean =>
    start * end > 0 && Math.min(Math.abs(start), Math.abs(end)) > TRACKING.wobbleShare * length;
  return isShift(to[0] - from[0], to[2] - from[2], width) || isShift(to[1] - from[1], to[3] - from[3], height);
}

/** A track keeps its kind through a few seconds of misreadings, unless the model is surer of a person than of the animal. */
function labelAfter(track: LiveTrack, { label, confidence, isSure }: Measured, evidence: number, atMs: number): string {
  if (kindOf(label) === kindOf(track.label) || isTentative(track)) return label;
  const isOverdue = atMs - (track.misreadSinceMs ?? atMs) > numbersOf(label).hiddenMs;
  const isBelieved = (isSure || evidence >= CONFIDENCE.personEvidence) && (isOverdue || confidence >= track.confidence);
  return (isPerson(label) ? isBelieved : isOverdue) ? label : track.label;
}

function atRest(track: LiveTrack, atMs: number): LiveTrack {
  const restedMs = atMs - (track.moved?.untilMs ?? -Infinity);
  return restedMs >= numbersOf(track.label).stationaryAfterMs ? { ...track, state: 'stationary' } : track;
}

/** A track after a still in which the model has not found it. */
export function undetected(track: LiveTrack, presence: LiveTrack['presence'], atMs: number): Track {
  const { label, last, state } = track;
  // Whatever is where a passer-by was, once that has been empty, is something else.
  const hasPassed = state === 'moving' && track.presence === 'empty';
  if (presence === 'there' && !hasPassed)
    return atRest({ ...track, presence, presenceSinceMs: atMs, last: { ...last, atMs } }, atMs);
  const isAsBefore = presence === track.presence || (state === 'moving' && track.presence !== 'there');
  const presenceSinceMs = isAsBefore ? track.presenceSinceMs : atMs;
  const missed = { ...track, presence: hasPassed ? track.presence : presence, presenceSinceMs };
  // One still proves nothing, since the model may have missed it just as it stepped aside.
  const hasLeft = missed.presence === 'empty' && atMs > presenceSinceMs && atMs - last.atMs > numbersOf(label).hiddenMs;
  return hasLeft ? gone(missed, atMs) : missed;
}

/** What time alone has done to a track, before a still is looked at. */
export function aged(track: Track, atMs: number, previousStillMs: number): Track {
  if (track.state === 'gone' || atMs - track.last.atMs <= TRACKING.lostAfterMs) return track;
  if (track.presence === 'there') return wasSeenMoving(track) || !isVehicle(track.label) ? track : atRest(track, atMs);
  // A camera that sends only on motion may show a bay empty just once.
  const wasLeftEmpty = track.presence === 'empty' && track.emptyPatch && atMs - previousStillMs > TRACKING.lostAfterMs;
  return track.state === 'moving' || isTentative(track) || wasLeftEmpty ? gone(track, atMs) : track;
}

/** What was on its way went when it was last seen. Of anything else, only its empty box tells. */
function gone(track: LiveTrack, goneMs: number): Track {
  const exitMs = track.state === 'moving' && wasSeenMoving(track) ? track.last.atMs : track.presenceSinceMs;
  const entries = track.entries.map((entry) => ({ ...entry, exitMs: entry.exitMs ?? exitMs }));
  return { ...track, state: 'gone', entries, goneMs };
}
