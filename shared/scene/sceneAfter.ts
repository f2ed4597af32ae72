import { areaOf, sharedArea } from '../domain/box.js';
import { peopleFirst } from '../domain/labels.js';
import type { Changes } from '../picture/change/findChanges.js';
import { gainBetween, stretched } from '../picture/change/view.js';
import { absorb } from './background.js';
import type { Chosen } from './chooseDetections.js';
import { type Exit, exitsBetween, type Watch, withNewZones } from './entries.js';
import { trackLateStill } from './lateStill.js';
import { type Frame, measure } from './measure.js';
import { LIMITS, LOOKS } from './numbers.js';
import type { Scene } from './scene.js';
import { isLive, isTentative, type Track } from './track.js';
import { type Tracking, trackLatestStill } from './tracker.js';

type Still = Omit<Frame, 'background' | 'gain'> & Changes;
/** `forgottenCount` is of the tracks that were dropped, though not gone, since the scene was full. */
type SceneChange = Pick<Tracking, 'tracked'> & { scene: Scene; exits: Exit[]; forgottenCount: number };

/** Takes in a still and its detections. One that has not changed needs none, as the pixels keep its tracks going. */
export function sceneAfter(stored: Scene | undefined, still: Still, found: Chosen[], watch: Watch): SceneChange {
  const old = stored ?? firstScene(still);
  const before = { ...old, tracks: old.tracks.map((track) => withNewZones(track, watch.zones)) };
  const background = stretched(before.background, still.view);
  const frame = { ...still, background, gain: gainBetween(background, still.view) };
  const trackStill = still.atMs < before.history.atMs ? trackLateStill : trackLatestStill;
  const detections = found.map((detection) => measure(detection, frame));
  const { tracks: all, tracked, nextTrackId } = trackStill(before, frame, detections, watch);
  const { tracks, forgottenCount } = withinLimits(all, still.atMs);
  const scene = withPixels({ ...before, tracks, nextTrackId }, still, true);
  return { scene, tracked, exits: exitsBetween(before.tracks, all), forgottenCount };
}

/** For a still that no model has seen, and that so says nothing of any track. */
export const sceneAfterUnseen = (stored: Scene | undefined, still: Still): Scene =>
  withPixels(stored ?? firstScene(still), still, false);

function firstScene({ view: { width, height, grey }, history }: Still): Scene {
  return { history, background: { width, height, grey }, wasAnalysed: false, tracks: [], nextTrackId: 1 };
}

/** A late still's pixels are out of date. */
function withPixels(scene: Scene, { atMs, view, changes, history }: Still, wasAnalysed: boolean): Scene {
  const elapsedMs = atMs - scene.history.atMs;
  if (elapsedMs < 0) return scene;
  const live = scene.tracks.filter(isLive);
  const moving = live.filter((one) => one.state === 'moving' && one.presence === 'there').map(({ last }) => last.box);
  // The image of what stood there would hide its return from a camera that sends only on motion.
  const vacated = live.flatMap((track) => {
    const box = track.state === 'moving' ? track.vacatedBox : track.presence === 'empty' && track.last.box;
    return box ? [box] : [];
  });
  // After a long calm all becomes background. But a small change may be someone whom the model has yet to find.
  const glimpsed = changes.filter(
    (box) =>
      areaOf(box) < LOOKS.largeShare / 2 && live.every(({ last }) => sharedArea(last.box, box) <= areaOf(box) / 2),
  );
  const background = absorb(scene.background, view, elapsedMs, { never: [...moving, ...glimpsed], atOnce: vacated });
  return { ...scene, history, wasAnalysed, background };
}

/** What has gone is forgotten first, then what was seen longest ago, and people last. */
function withinLimits(all: readonly Track[], atMs: number): { tracks: Track[]; forgottenCount: number } {
  const isKept = (track: Track): boolean =>
    isLive(track)
      ? atMs - track.presenceSinceMs <= LIMITS.keepCoveredMs
      : !isTentative(track) && atMs - track.goneMs <= LIMITS.keepGoneMs;
  const ranked = all
    .filter(isKept)
    .sort((a, b) => Number(isLive(b)) - Number(isLive(a)) || peopleFirst(a, b) || b.last.atMs - a.last.atMs);
  const forgottenCount = ranked.splice(LIMITS.mostTracks).filter(isLive).length;
  // Only the latest keep the look of their empty box, since those would else be a quarter of the state.
  const tracks = ranked.map((one, rank) => (rank < LIMITS.mostTracks / 10 ? one : { ...one, emptyPatch: undefined }));
  return { tracks, forgottenCount };
}
