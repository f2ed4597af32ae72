import { areaOf, sharedArea } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { peopleFirst } from '../domain/labels.js';
import type { Changes } from '../picture/change/findChanges.js';
import { type ColourView, gainBetween, stretched } from '../picture/change/view.js';
import { unique } from '../util/lists.js';
import { absorb } from './background.js';
import type { Chosen } from './chooseDetections.js';
import { type Exit, exitsBetween, type Watch, withEntries } from './entries.js';
import { trackLateStill } from './lateStill.js';
import { LIMITS, LOOKS } from './numbers.js';
import type { Scene } from './scene.js';
import { isLive, isTentative, type Track } from './track.js';
import { trackDetections, type Tracking } from './tracker.js';

/** A still, and what comparing it has found. */
interface Still extends Changes {
  readonly atMs: number;
  readonly view: ColourView;
  /** The boxes of all that the model calls a person. */
  readonly people: readonly Box[];
}

interface SceneChange extends Pick<Tracking, 'tracked'> {
  readonly scene: Scene;
  readonly exits: readonly Exit[];
  /** How many tracks were forgotten, though not gone, since the scene was full. */
  readonly forgottenCount: number;
}

/** Takes in a still and its detections. One that has not changed needs none, as the pixels keep its tracks going. */
export function sceneAfter(
  stored: Scene | undefined,
  still: Still,
  chosen: readonly Chosen[],
  watch: Watch,
): SceneChange {
  const { atMs, view, people } = still;
  const [before, isFirst] = [stored ?? firstScene(still), !stored];
  const background = stretched(before.background, view);
  const frame = { atMs, view, people, background, gain: gainBetween(background, view) };
  const isLate = atMs < before.history.atMs;
  const { tracked, nextTrackId, ...tracking } = isLate
    ? trackLateStill(before, frame, chosen, watch)
    : trackDetections(before, frame, chosen, isFirst);
  const all = isLate
    ? tracking.tracks
    : withEntries(before.tracks, tracking.tracks, { atMs, isFirst, tracked: unique(tracked) }, watch);
  const { tracks, forgottenCount } = withinLimits(all, atMs);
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
  const moving = live.filter(({ state, presence }) => state === 'moving' && presence === 'there');
  const vacated = unique(
    live.map((track) =>
      track.state === 'moving' ? track.vacatedBox : track.presence === 'empty' ? track.last.box : undefined,
    ),
  );
  // After a long calm, all of a still becomes background. But a small change may be someone whom the model has yet to find.
  const isTracked = (box: Box): boolean => live.some(({ last }) => sharedArea(last.box, box) > areaOf(box) / 2);
  const glimpsed = changes.filter((box) => areaOf(box) < LOOKS.largeShare / 2 && !isTracked(box));
  const exceptions = { moving: [...moving.map(({ last }) => last.box), ...glimpsed], vacated };
  return { ...scene, history, wasAnalysed, background: absorb(scene.background, view, elapsedMs, exceptions) };
}

/** What has gone is forgotten first, then what was seen longest ago, and people last. */
function withinLimits(all: readonly Track[], atMs: number): { tracks: Track[]; forgottenCount: number } {
  const ranked = all
    .filter((track) =>
      isLive(track)
        ? atMs - track.presenceSinceMs <= LIMITS.keepCoveredMs
        : !isTentative(track) && atMs - track.goneMs <= LIMITS.keepGoneMs,
    )
    .sort((a, b) => Number(isLive(b)) - Number(isLive(a)) || peopleFirst(a, b) || b.last.atMs - a.last.atMs);
  const forgotten = ranked.splice(LIMITS.mostTracks);
  return { tracks: ranked, forgottenCount: forgotten.filter(isLive).length };
}
