import { iou } from '../domain/box.js';
import { kindOf } from '../domain/labels.js';
import type { Chosen } from './chooseDetections.js';
import type { Watch } from './entries.js';
import { type Frame, measure } from './measure.js';
import { TRACKING } from './numbers.js';
import type { Scene } from './scene.js';
import { entryOf, isLive, isTentative, type Track } from './track.js';
import { asTracked, hasAppeared, type Tracked, type Tracking } from './tracker.js';
import { gone, started } from './update.js';

/**
 * A still from before the latest changes no track. A detection in it is put down to a track of its kind that was on
 * the move in the same zones at about that time. Failing that, it is someone who came and went unseen.
 */
export function trackLateStill(
  scene: Scene,
  frame: Frame,
  chosen: readonly Chosen[],
  { zones, isSure }: Watch,
): Tracking {
  const { atMs } = frame;
  const tracks = [...scene.tracks];
  let { nextTrackId } = scene;
  const isAbout = (sinceMs: number, untilMs: number): boolean =>
    atMs >= sinceMs - TRACKING.lostAfterMs && atMs <= untilMs + TRACKING.lostAfterMs;
  function wasMovingIn(track: Track, zone?: string): boolean {
    const [{ moved }, entry] = [track, entryOf(track, zone)];
    return !!moved && !!entry && isAbout(moved.sinceMs, moved.untilMs) && isAbout(entry.sinceMs, entry.untilMs);
  }

  const tracked = chosen.map((one): Tracked | undefined => {
    const detection = measure(one, frame);
    const own = started(nextTrackId, detection, frame, true);
    const asOwn = asTracked(detection, own);
    const alike = tracks.filter((track) => kindOf(track.label) === kindOf(one.label) && !isTentative(track));
    const stood = alike.find(
      ({ firstSeenMs, moved, last }) =>
        (!moved || (firstSeenMs <= atMs && moved.untilMs <= atMs && isAbout(atMs, last.atMs))) &&
        iou(last.box, one.box) >= TRACKING.sameIou,
    );
    if (stood) return { ...asOwn, trackId: stood.id };
    const within = [undefined, ...zones.filter((zone) => zone.contains(one.box)).map(({ id }) => id)];
    const unseenIn = within.filter((zone) => !alike.some((track) => wasMovingIn(track, zone)));
    const known = alike.find((track) => wasMovingIn(track, within.at(-1)));
    if (known && unseenIn.length === 0) return { ...asOwn, trackId: known.id };
    if (!isSure(asOwn) || !hasAppeared(detection, scene.tracks.filter(isLive))) return undefined;
    nextTrackId++;
    const entries = unseenIn.map((zone) => ({ zone, sinceMs: atMs, untilMs: atMs }));
    tracks.push(gone({ ...own, entries }, scene.history.atMs));
    return asOwn;
  });
  return { tracks, nextTrackId, tracked };
}
