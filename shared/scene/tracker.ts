import { areaOf, lengthOf, sharedArea } from '../domain/box.js';
import { isLiving, isPerson, isVehicle, kindOf } from '../domain/labels.js';
import { associate } from './associate.js';
import { type Watch, withEntries } from './entries.js';
import type { Frame, Measured } from './measure.js';
import { CONFIDENCE, LIVING, LOOKS, numbersOf, TRACKING } from './numbers.js';
import { presenceOf } from './presence.js';
import type { Scene } from './scene.js';
import { hasArrived, isLive, isTentative, type LiveTrack, type Track } from './track.js';
import { aged, detected, started, undetected } from './update.js';

/** A detection, under the label of its track. If it is confirmed, other looks, other stills or the pixels back it. */
export type Tracked = Measured & { readonly trackId: number; readonly isConfirmed: boolean };

export interface Tracking extends Pick<Scene, 'tracks' | 'nextTrackId'> {
  /** One for each detection, in their order. None for what a late still shows that is no news. */
  readonly tracked: readonly (Tracked | undefined)[];
}

/** Tells which detection is which track. Detections come best first. */
export function trackLatestStill(scene: Scene, frame: Frame, detections: Measured[], watch: Watch): Tracking {
  const { atMs, isFirst } = frame;
  const before = scene.tracks.map((track) => aged(track, atMs, scene.history.atMs));
  const pairs = associate(detections, before.filter(isLive), frame);
  const isVisited = [...pairs.values()].some(
    (track) => isPerson(track.label) && hasArrived(track) && track.state === 'moving',
  );
  const isKnown = (detection: Measured): boolean => !isTentative(pairs.get(detection) ?? { entries: [] });

  let { nextTrackId } = scene;
  const seen = new Map<Measured, LiveTrack>();
  function trackOf(detection: Measured): LiveTrack {
    const { label, confidence, change } = detection;
    const whole = isKnown(detection) ? undefined : [...seen].find((other) => isPartOf(detection, ...other));
    if (whole) return whole[1];
    // Someone who passes changes the light on a sofa, and the model gives their arm or bag a box of its own.
    const mayBeClutter = isPerson(label) && isVisited && confidence < CONFIDENCE.sure && change < LIVING.clearChange;
    // In a first still a car may have stood for years, but a person has come.
    const isNew = isFirst ? isPerson(label) : hasAppeared(detection, before) && !mayBeClutter;
    const track = pairs.get(detection);
    const next = track && detected(track, detection, frame, mayBeClutter && isTentative(track));
    // A parked car that is in doubt, and at once drives on, is more likely one that was passing.
    const doubtedMs = track?.state === 'stationary' && isVehicle(label) ? next?.doubtedMs : undefined;
    if (next?.state === 'moving' && atMs - (doubtedMs ?? -Infinity) <= TRACKING.lostAfterMs && pairs.delete(detection))
      return started(nextTrackId++, detection, frame, true);
    // What proves to be of another kind arrives as that.
    const isSame = next && (isTentative(next) || kindOf(next.label) === kindOf(track.label));
    return isSame
      ? next
      : { ...started(nextTrackId++, detection, frame, isNew || !!next), ...(next && { evidence: next.evidence }) };
  }
  for (const one of detections.toSorted((a, b) => Number(isKnown(b)) - Number(isKnown(a)))) seen.set(one, trackOf(one));

  const inView = [...new Set(seen.values())];
  const paired = new Set<Track>(pairs.values());
  const others = before
    .filter((track) => !paired.has(track))
    .map((track) => (isLive(track) ? undetected(track, presenceOf(track, frame, inView), atMs) : track));
  const tracked = detections.map((detection) => asTracked(detection, seen.get(detection) ?? trackOf(detection)));
  const ownOf = ({ id }: Track): Tracked[] => tracked.filter(({ trackId }) => trackId === id);
  const tracks = [...inView, ...others].map((track) => withEntries(track, ownOf(track), isFirst, watch));
  return { tracks, nextTrackId, tracked };
}

/** The detector also boxes halves of an object, and a person with their shadow. But a visitor is no part of a faint coat. */
function isPartOf(part: Measured, whole: Measured, { state }: LiveTrack): boolean {
  const smaller = Math.min(areaOf(part.box), isVehicle(part.label) ? Infinity : areaOf(whole.box));
  const mayBeWhole = whole.confidence >= part.confidence || isVehicle(whole.label) || state === 'moving';
  const isWithin = sharedArea(part.box, whole.box) >= TRACKING.mostShare * smaller;
  return mayBeWhole && isWithin && kindOf(part.label) === kindOf(whole.label);
}

/** Whether a detection that continues no track has come, or stood there before and was only overlooked. */
export function hasAppeared({ label, confidence, box, change, rawChange }: Measured, tracks: Track[]): boolean {
  const standing = tracks.filter(
    (one) => one.state === 'stationary' && one.presence === 'there' && one.confidence >= CONFIDENCE.likely,
  );
  const alike = standing.filter((one) => kindOf(one.label) === kindOf(label));
  const isTaken = alike.reduce((sum, { last }) => sum + sharedArea(last.box, box), 0) > areaOf(box) / 2;
  // In a row of parked cars, the model makes a doubtful one of any two halves.
  if (isTaken && isVehicle(label) && confidence < CONFIDENCE.sure) return false;
  // A lamp may come on just as a visitor comes, and a car brings its own. So light is no excuse for what is plain and new.
  const isPlain = isPerson(label) || confidence >= CONFIDENCE.sure;
  return (isPlain && !isTaken ? rawChange : change) >= numbersOf(label).leastChange;
}

export function asTracked(detection: Measured, track: LiveTrack): Tracked {
  const label = kindOf(detection.label) === kindOf(track.label) ? detection.label : track.label;
  return { ...detection, label, trackId: track.id, isConfirmed: isConfirmed(detection, track) };
}

function isConfirmed({ label, box, change, isSure }: Measured, track: LiveTrack): boolean {
  const { evidence = 0, state } = track;
  // An animal needs twice the evidence, since someone who stoops is a cat until a turned look finds them.
  const isEvident = (isPerson(track.label) ? evidence : -evidence / 2) >= CONFIDENCE.personEvidence;
  if (isLiving(track.label)) return isSure || isEvident || !isTentative(track);
  return state === 'moving' && change >= numbersOf(label).clearChange && lengthOf(box) >= LOOKS.largeShare;
}
