import { areaOf, iou, sharedArea, sizeOf } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { isPerson, isVehicle, kindOf } from '../domain/labels.js';
import { patchOf } from '../picture/change/likeness.js';
import { detailOf } from '../picture/change/view.js';
import { unique } from '../util/lists.js';
import { blendColours } from './colours.js';
import type { Frame, Measured } from './measure.js';
import { CONFIDENCE, numbersOf, TRACKING } from './numbers.js';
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

function sighting(
  { box, colours }: Measured,
  { atMs, view }: Frame,
  before?: LiveTrack,
): Omit<LiveTrack, keyof Track | 'restBox'> & Pick<Track, 'last'> {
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
  const { box, confidence } = detection;
  const { isElsewhere, hasMoved } = movementOf(track, detection, frame, mayBeClutter && isTentative(track));
  // Evidence halves with each still. What has not moved adds none for a person, since a coat scores the same for ever.
  const evidence = (track.evidence ?? 0) / 2 + Math.min(detection.evidence, hasMoved ? Infinity : 0);
  const label = labelAfter(track, detection, evidence, atMs);
  const otherLabels = unique([...(track.otherLabels ?? []), track.label]).filter(
    (other) => other !== label && kindOf(other) === kindOf(label),
  );
  const seen = {
    ...track,
    ...sighting(detection, frame, track),
    label,
    otherLabels: otherLabels.length > 0 ? otherLabels : undefined,
    confidence: label === detection.label ? Math.max(track.confidence, confidence) : track.confidence,
    evidence: Number(evidence.toFixed(2)),
    misreadSinceMs: label === detection.label ? undefined : (track.misreadSinceMs ?? atMs),
  };
  if (!hasMoved) return atRest(seen.state === 'moving' ? { ...seen, previous: track.last } : seen, atMs);
  return {
    ...seen,
    ...(isElsewhere && { restBox: box, emptyPatch: patchOf(frame.background, box) }),
    state: 'moving',
    moved: { sinceMs: hasMovedLately(track, atMs) ? (track.moved?.sinceMs ?? atMs) : atMs, untilMs: atMs },
    previous: track.last,
    vacatedBox: track.state === 'moving' ? track.vacatedBox : track.restBox,
  };
}

/** The detector's boxes stray, so the pixels must agree that an object has moved. */
function movementOf(
  track: LiveTrack,
  { box, change }: Measured,
  frame: Frame,
  mayBeClutter: boolean,
): { isElsewhere: boolean; hasMoved: boolean } {
  const { label, restBox, state } = track;
  const { leastChange } = numbersOf(label);
  const [isNewHere, looksDifferent] = [change >= leastChange, changeOfTrack(track, frame) > leastChange];
  const isOffItsRest = iou(box, restBox) < TRACKING.sameIou;
  if (isVehicle(label) || mayBeClutter) {
    // Whoever passes a parked car or a coat changes its pixels and its box, so these move only by going elsewhere.
    const isElsewhere =
      (isNewHere || (looksDifferent && !isTentative(track))) &&
      isOffItsRest &&
      (state === 'moving' || hasShifted(restBox, box));
    return { isElsewhere, hasMoved: isElsewhere };
  }
  return { isElsewhere: isNewHere && isOffItsRest, hasMoved: isNewHere && (isOffItsRest || looksDifferent) };
}

/** A box shrinks when its object is half hidden, and grows when it takes in a neighbour. In a move, both its ends shift. */
function hasShifted(from: Box, to: Box): boolean {
  const { width, height } = sizeOf(areaOf(to) < areaOf(from) ? to : from);
  const isShift = (start: number, end: number, length: number): boolean =>
    start * end > 0 && Math.min(Math.abs(start), Math.abs(end)) > TRACKING.wobbleShare * length;
  return isShift(to[0] - from[0], to[2] - from[2], width) || isShift(to[1] - from[1], to[3] - from[3], height);
}

/** A track keeps its kind through a few seconds of misreadings, unless the model is surer of a person than of the animal. */
function labelAfter(
  track: LiveTrack,
  { label, confidence, isSurePerson }: Measured,
  evidence: number,
  atMs: number,
): string {
  if (kindOf(label) === kindOf(track.label) || isTentative(track)) return label;
  const isOverdue = atMs - (track.misreadSinceMs ?? atMs) > numbersOf(label).hiddenMs;
  const isBelieved = (isSurePerson || evidence >= CONFIDENCE.sure) && (isOverdue || confidence >= track.confidence);
  return (isPerson(label) ? isBelieved : isOverdue) ? label : track.label;
}

function atRest(track: LiveTrack, atMs: number): LiveTrack {
  const restedMs = atMs - (track.moved?.untilMs ?? 0);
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
export function gone(track: LiveTrack, goneMs: number): Track {
  const { id, label, otherLabels, confidence, firstSeenMs, last, moved, state } = track;
  const exitMs = state === 'moving' && wasSeenMoving(track) ? last.atMs : track.presenceSinceMs;
  const entries = track.entries.map((entry) => ({ ...entry, exitMs: entry.exitMs ?? exitMs }));
  return { state: 'gone', id, label, otherLabels, confidence, firstSeenMs, last, moved, entries, goneMs };
}

/** The detector also boxes halves of an object, and a person together with their shadow. */
export function isPartOf(part: Measured, whole: Measured): boolean {
  const smaller = Math.min(areaOf(part.box), isVehicle(part.label) ? Infinity : areaOf(whole.box));
  const isOneKind = kindOf(part.label) === kindOf(whole.label);
  return isOneKind && sharedArea(part.box, whole.box) >= TRACKING.mostShare * smaller;
}
