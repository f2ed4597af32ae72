import { iou } from '../domain/box.js';
import { isPerson, kindOf } from '../domain/labels.js';
import type { Watch } from './entries.js';
import type { Frame, Measured } from './measure.js';
import { numbersOf, TRACKING } from './numbers.js';
import type { Scene } from './scene.js';
import { entryOf, isLive, isTentative, type Track } from './track.js';
import { asTracked, hasAppeared, type Tracked, type Tracking } from './tracker.js';
import { started } from './update.js';

/**
 * A still from before the latest changes no track. A detection in it is put down to a track of its kind that stood
 * there, or was on the move in the same zones at about that time. Failing that, it is someone who came and went unseen.
 */
export function trackLateStill(scene: Scene, frame: Frame, detections: Measured[], watch: Watch): Tracking {
  const [{ atMs }, tracks] = [frame, [...scene.tracks]];
  let { nextTrackId } = scene;
  const isAbout = (period?: { sinceMs: number; untilMs: number }): boolean =>
    !!period && atMs >= period.sinceMs - TRACKING.lostAfterMs && atMs <= period.untilMs + TRACKING.lostAfterMs;
  const wasMovingIn = (track: Track, zone?: string): boolean => isAbout(track.moved) && isAbout(entryOf(track, zone));
  const wasResting = ({ moved, last }: Track): boolean =>
    !moved || (moved.untilMs <= atMs && atMs <= last.atMs + TRACKING.lostAfterMs);

  const tracked = detections.map((detection): Tracked | undefined => {
    const { label, box } = detection;
    const own = started(nextTrackId, detection, frame, true);
    const asOwn = asTracked(detection, own);
    const alike = tracks.filter((track) => kindOf(track.label) === kindOf(label) && !isTentative(track));
    const within = [undefined, ...watch.zones.filter((zone) => zone.contains(box)).map(({ id }) => id)];
    const unseenIn = within.filter((zone) => !alike.some((track) => wasMovingIn(track, zone)));
    const known =
      alike.find((track) => wasResting(track) && iou(track.last.box, box) >= TRACKING.sameIou) ??
      alike.find((track) => unseenIn.length === 0 && wasMovingIn(track, within.at(-1)));
    if (known) return { ...asOwn, trackId: known.id, isConfirmed: asOwn.isConfirmed || isPerson(label) };
    if (!watch.isSure(asOwn) || !hasAppeared(detection, scene.tracks)) return undefined;
    // It has not left if it may yet be found in the next still, or may be one who leaves in their own time.
    const isSeenSince = alike.some((track) => wasMovingIn(track) && track.last.atMs > atMs);
    const mayComeOn = !isSeenSince && scene.history.atMs - atMs <= numbersOf(label).hiddenMs;
    const entries = unseenIn.map((zone) => {
      const mayBeOther = alike.some((track) => (track.moved ?? !isLive(track)) && isAbout(entryOf(track, zone)));
      return { zone, sinceMs: atMs, untilMs: atMs, exitMs: mayComeOn || mayBeOther ? undefined : atMs };
    });
    tracks.push({ ...own, id: nextTrackId++, state: 'gone', goneMs: scene.history.atMs, entries });
    return asOwn;
  });
  return { tracks, nextTrackId, tracked };
}
