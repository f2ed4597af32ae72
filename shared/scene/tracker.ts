import { iou, lengthOf } from '../domain/box.js';
import { isAnimal, isPerson, isVehicle, kindOf } from '../domain/labels.js';
import { associate } from './associate.js';
import type { Chosen } from './chooseDetections.js';
import { type Frame, measure, type Measured } from './measure.js';
import { CONFIDENCE, LIVING, LOOKS, numbersOf, TRACKING } from './numbers.js';
import { presenceOf } from './presence.js';
import type { Scene } from './scene.js';
import { hasArrived, isLive, isTentative, type LiveTrack, type Track } from './track.js';
import { aged, detected, isPartOf, started, undetected } from './update.js';

/** A detection, under the label of its track. */
export interface Tracked extends Chosen {
  readonly trackId: number;
  /** Other looks, other stills or the pixels back it, however faint it is. */
  readonly isConfirmed: boolean;
}

export interface Tracking {
  readonly tracks: readonly Track[];
  readonly nextTrackId: number;
  /** One for each detection, in their order. None for what a late still shows that is no news. */
  readonly tracked: readonly (Tracked | undefined)[];
}

/** Tells which detection is which track, in a still that is the latest. Detections come best first. */
export function trackDetections(scene: Scene, frame: Frame, chosen: readonly Chosen[], isFirst: boolean): Tracking {
  const { atMs } = frame;
  const before = scene.tracks.map((track) => aged(track, atMs, scene.history.atMs));
  const live = before.filter(isLive);
  const detections = chosen.map((detection) => measure(detection, frame));
  const pairs = associate(detections, live, frame);
  const isEstablished = (detection: Measured): boolean => !isTentative(pairs.get(detection) ?? { entries: [] });
  const visitors = [...pairs].filter(
    ([, track]) => isPerson(track.label) && hasArrived(track) && track.state === 'moving',
  );
  // Someone who passes changes the light on a sofa, and the model gives their arm or bag a box of its own.
  const mayBeClutter = ({ label, confidence, change }: Measured): boolean =>
    isPerson(label) && visitors.length > 0 && confidence < CONFIDENCE.sure && change < LIVING.clearChange;

  let { nextTrackId } = scene;
  const seen = new Map<Measured, LiveTrack>();
  function trackOf(detection: Measured): LiveTrack {
    const track = pairs.get(detection);
    // A visitor in front of a coat on its hook is no part of that, though the model faintly calls it a person.
    const whole = isEstablished(detection)
      ? undefined
      : [...seen].find(
          ([other, its]) =>
            isPartOf(detection, other) &&
            (other.confidence >= detection.confidence || isVehicle(its.label) || its.state === 'moving'),
        );
    if (whole) return whole[1];
    const next = track && detected(track, detection, frame, mayBeClutter(detection));
    if (next && (isTentative(next) || kindOf(next.label) === kindOf(track.label))) return next;
    // In a first still a car may have stood for years, but a person has come.
    const isNew = isFirst ? isPerson(detection.label) : hasAppeared(detection, live) && !mayBeClutter(detection);
    return next
      ? { ...next, id: nextTrackId++, entries: [], state: 'moving', moved: { sinceMs: atMs, untilMs: atMs } }
      : started(nextTrackId++, detection, frame, isNew);
  }
  for (const detection of detections.toSorted((a, b) => Number(isEstablished(b)) - Number(isEstablished(a))))
    seen.set(detection, trackOf(detection));

  const inView = [...new Set(seen.values())];
  const paired = new Set<Track>(pairs.values());
  const others = before
    .filter((track) => !paired.has(track))
    .map((track) => (isLive(track) ? undetected(track, presenceOf(track, frame, inView), atMs) : track));
  const tracked = detections.map((detection) => {
    const track = seen.get(detection);
    return track && asTracked(detection, track);
  });
  return { tracks: [...inView, ...others], nextTrackId, tracked };
}

/** Whether a detection that continues no track has come, or stood there before and was only overlooked. */
export function hasAppeared(
  { label, confidence, box, change, rawChange }: Measured,
  live: readonly LiveTrack[],
): boolean {
  const isKnownHere = live.some(
    (track) =>
      track.state === 'stationary' &&
      track.confidence >= CONFIDENCE.likely &&
      track.presence === 'there' &&
      kindOf(track.label) === kindOf(label) &&
      iou(track.last.box, box) >= TRACKING.sameIou / 2,
  );
  // A lamp may come on just as a visitor comes, and a car brings its own. So light is no excuse for what is plain and new.
  const isPlain = isPerson(label) || confidence >= CONFIDENCE.sure;
  return (isPlain && !isKnownHere ? rawChange : change) >= numbersOf(label).leastChange;
}

export function asTracked(detection: Measured, track: LiveTrack): Tracked {
  const label = kindOf(detection.label) === kindOf(track.label) ? detection.label : track.label;
  return { ...detection, label, trackId: track.id, isConfirmed: isConfirmed(detection, track) };
}

function isConfirmed({ label, box, change, isSurePerson }: Measured, track: LiveTrack): boolean {
  const { evidence = 0 } = track;
  const isClear = track.state === 'moving' && change >= numbersOf(label).clearChange;
  if (isAnimal(track.label)) return -evidence >= CONFIDENCE.likely;
  if (!isPerson(track.label)) return isClear && lengthOf(box) >= LOOKS.largeShare;
  return isSurePerson || !isTentative(track) || evidence >= (isClear ? CONFIDENCE.likely : CONFIDENCE.sure);
}
