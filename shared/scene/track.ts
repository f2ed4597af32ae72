import type { Box, Detection } from '../domain/detection.js';
import { isVehicle } from '../domain/labels.js';
import { likenessTo, likenessUnder } from '../picture/change/likeness.js';
import type { View } from '../picture/change/view.js';
import { MINUTE_MS } from '../util/time.js';
import {
  isPartOf,
  leastLikeness,
  matchScore,
  type Recalled,
  type Seen,
  UNCHANGED_LIKENESS,
  wasAbout,
} from './identity.js';
import type { Scene, Thing } from './scene.js';
import { firstSighting, isNews, missed, seenAgain, unchanged } from './thing.js';

const MAX_THINGS = 300;
/** What has gone is kept a while, in case it was only hidden or a still of it is late. */
const FORGET_AFTER_MS = 5 * MINUTE_MS;
const EARLIER_FOR_MS = MINUTE_MS;

export interface Still {
  readonly atMs: number;
  readonly view: View;
  /** What has moved since the scene's latest view. */
  readonly motion: readonly Box[];
}

/** A detection, and the remembered thing that it is. Boxes are in shares of the picture. */
interface Sighted {
  readonly detection: Detection;
  readonly thing: Thing;
  /** It has lately arrived or moved. */
  readonly isNews: boolean;
}

export interface Tracked {
  readonly scene: Scene;
  readonly sighted: readonly Sighted[];
}

/** Follows the things of a scene into a still that the model has seen. Detections come best first. */
export function track(scene: Scene | undefined, still: Still, detections: readonly Detection[]): Tracked {
  const { atMs, view } = still;
  const see = ({ label, box, confidence }: Detection): Seen => {
    const differsFrom = (before: View | undefined, least: number): boolean =>
      before !== undefined && likenessUnder(box, before, view) < least;
    const isChanged =
      differsFrom(scene?.latest, UNCHANGED_LIKENESS) || differsFrom(scene?.earlier, leastLikeness(label));
    // In a first picture a car may have stood for years. It is news this once, but its later flicker is not.
    return { label, box, confidence, atMs, isChanged: scene ? isChanged : !isVehicle(label) };
  };
  const pairs = detections.map((detection) => ({ detection, seen: see(detection) }));
  if (scene && atMs < scene.lastStillMs) return trackLate(scene, still, pairs);

  const recalled = (scene?.things ?? [])
    .filter(({ goneSinceMs = atMs }) => atMs - goneSinceMs <= FORGET_AFTER_MS)
    .map((thing) => ({ thing, likeness: likenessTo(thing.patch, view, thing.box) }));
  const matches = pairUp(
    pairs.map(({ seen }) => seen),
    recalled,
    view,
  );
  const followed = recalled.map((before) => {
    const seen = matches.get(before);
    return { ...before, seen, thing: seen ? seenAgain(before, seen, view) : missed(before, still.motion, atMs) };
  });

  const sighted = pairs.map(({ detection, seen }): Sighted => {
    let known =
      followed.find((entry) => entry.seen === seen) ?? followed.find((entry) => scene && isPartOf(seen, entry));
    if (!known) followed.push((known = { thing: firstSighting(seen, view), likeness: 0, seen }));
    return { detection, thing: known.thing, isNews: !scene || isNews(known.thing, atMs) };
  });
  return {
    sighted,
    scene: { ...advance(scene, still, true), things: withinBound(followed.map(({ thing }) => thing)) },
  };
}

/** For a still that shows no change, and so was not given to the model. */
export function trackUnchanged(scene: Scene, atMs: number): Scene {
  if (atMs < scene.lastStillMs) return scene;
  return { ...scene, lastStillMs: atMs, things: scene.things.map((thing) => unchanged(thing, atMs)) };
}

/** Takes in a still's pixels, and leaves the things as they are. */
export function advance(scene: Scene | undefined, { atMs, view }: Still, wasAnalysed: boolean): Scene {
  if (scene && atMs < scene.lastStillMs) return scene;
  const keepsEarlier = scene?.earlier && atMs - scene.earlierSinceMs < EARLIER_FOR_MS;
  return {
    lastStillMs: atMs,
    latest: view,
    wasAnalysed,
    earlier: keepsEarlier
      ? scene.earlier
      : scene && atMs - scene.lastStillMs < EARLIER_FOR_MS
        ? scene.latest
        : undefined,
    earlierSinceMs: keepsEarlier ? scene.earlierSinceMs : atMs,
    things: scene?.things ?? [],
  };
}

/** A late still says nothing of the present. What it alone shows is remembered as having come and gone. */
function trackLate(
  scene: Scene,
  { atMs, view }: Still,
  pairs: readonly { detection: Detection; seen: Seen }[],
): Tracked {
  const things = [...scene.things];
  const sighted = pairs.map(({ detection, seen }): Sighted => {
    let thing = scene.things.find((known) => wasAbout(seen, known));
    if (!thing) things.push((thing = { ...firstSighting(seen, view), goneSinceMs: scene.lastStillMs, state: 'lost' }));
    return { detection, thing, isNews: seen.isChanged && isNews(thing, atMs) };
  });
  return { sighted, scene: { ...scene, things: withinBound(things) } };
}

/** The best matches first, each side used once. */
function pairUp(seens: readonly Seen[], recalled: readonly Recalled[], view: View): Map<Recalled, Seen> {
  const candidates = seens.flatMap((seen) =>
    recalled.flatMap((before) => {
      const score = matchScore(seen, before, view);
      return score === undefined ? [] : [{ seen, before, score }];
    }),
  );
  const matches = new Map<Recalled, Seen>();
  const taken = new Set<Seen>();
  for (const { seen, before } of candidates.sort((a, b) => b.score - a.score)) {
    if (matches.has(before) || taken.has(seen)) continue;
    matches.set(before, seen);
    taken.add(seen);
  }
  return matches;
}

function withinBound(things: readonly Thing[]): Thing[] {
  return things.toSorted((a, b) => b.lastSeenMs - a.lastSeenMs).slice(0, MAX_THINGS);
}
