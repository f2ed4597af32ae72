import { areaOf, sharedArea, touchesEdge } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { isVehicle } from '../domain/labels.js';
import type { ChangeHistory } from '../picture/change/findChanges.js';
import type { ColourView } from '../picture/change/view.js';
import { unique } from '../util/lists.js';
import { absorb } from './background.js';
import { ANY_THING } from './numbers.js';
import type { Scene, Thing } from './scene.js';
import { hasMovedLately } from './state.js';

/** Of the picture. A larger change is the light's, or something that the model can name. */
const MOST_GLIMPSED_SHARE = 0.05;

/** What comparing a still has found. */
export interface Pixels {
  readonly atMs: number;
  readonly view: ColourView;
  readonly changes: readonly Box[];
  /** With this still learnt. */
  readonly history: ChangeHistory;
}

/** Takes in a still's pixels and its time, and leaves the things as they are. A late still's pixels are out of date. */
export function advance(
  scene: Scene | undefined,
  { atMs, view, changes, history }: Pixels,
  wasAnalysed: boolean,
): Scene {
  const { width, height, grey } = view;
  if (!scene) {
    return {
      history,
      background: { width, height, grey },
      wasAnalysed,
      stillTimesMs: [atMs],
      things: [],
      nextThingId: 1,
      zones: [],
    };
  }
  const stillTimesMs = [...new Set([...scene.stillTimesMs, atMs])]
    .sort((a, b) => a - b)
    .slice(-ANY_THING.mostStillTimes);
  if (atMs < scene.history.atMs) return { ...scene, stillTimesMs };
  const visitors = scene.things
    .filter((thing) => thing.last.atMs === atMs && hasMovedLately(thing, atMs) && !isVehicle(thing.label))
    .map(({ last }) => last.box);
  const vacated = scene.things.filter(({ label }) => isVehicle(label)).flatMap((thing) => vacatedBy(thing, atMs));
  // After a long calm, all of a still becomes background. But what has just changed at its edge may be coming in.
  const isTracked = (box: Box): boolean => scene.things.some(({ last }) => sharedArea(last.box, box) > areaOf(box) / 2);
  const comingIn = changes.filter((box) => touchesEdge(box) && areaOf(box) < MOST_GLIMPSED_SHARE && !isTracked(box));
  const exceptions = { visitors: [...visitors, ...comingIn], vacated };
  const background = absorb(scene.background, view, atMs - scene.history.atMs, exceptions);
  return { ...scene, history, background, wasAnalysed, stillTimesMs };
}

/** Where a vehicle has just been, and may have become part of the background. */
function vacatedBy({ parkedBox, missedSinceMs, trail, rest, last, empty }: Thing, atMs: number): Box[] {
  const [first] = trail;
  const hasJustLeftFirstBox = first && trail.length < 3 && rest.atMs === atMs && sharedArea(first.box, last.box) === 0;
  return unique([
    missedSinceMs === atMs ? parkedBox : undefined,
    hasJustLeftFirstBox ? first.box : undefined,
    empty?.sinceMs === atMs ? last.box : undefined,
  ]);
}
