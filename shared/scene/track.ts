import type { Box, Detection } from '../domain/detection.js';
import { isPerson, isVehicle } from '../domain/labels.js';
import { likenessUnder } from '../picture/change/likeness.js';
import { advance, type Pixels } from './advance.js';
import { assign, isPartOf } from './assign.js';
import { goneWithSuccessors, isDouble, withTrailsPassedOn } from './brokenTracks.js';
import { withinCap } from './cap.js';
import { clutterTest } from './clutter.js';
import { withTrueKinds } from './kinds.js';
import { type MeasuredDetection, measureDetection, measureThing } from './measure.js';
import { hasAppeared, isConfirmed } from './newcomer.js';
import { ANY_THING } from './numbers.js';
import { placeOf } from './place.js';
import type { Scene, Thing } from './scene.js';
import { hasCome } from './state.js';
import { stillOf } from './still.js';
import { firstSeen, goneIfLongEmpty, notFound, seenAgain } from './thing.js';

/** A detection, with its box in shares of the picture, and the thing that it is. */
export interface Tracked extends Detection {
  readonly thingId: number;
  /** The pixels leave no doubt that something has come there, however unsure the model is of what. */
  readonly isConfirmed: boolean;
}

export interface Tracking {
  readonly scene: Scene;
  /** One for each detection, in their order. */
  readonly tracked: readonly Tracked[];
  /** How many things were forgotten, though not gone, since the scene was full. */
  readonly forgottenCount: number;
}

/** Tells which detection is which thing, in a still that the model has seen. Detections come best first. */
export function track(
  before: Scene | undefined,
  pixels: Pixels,
  detections: readonly Detection[],
  people: readonly Box[],
): Tracking {
  const { atMs, view } = pixels;
  const start = before ?? advance(undefined, pixels, true);
  const scene = {
    ...start,
    things: withTrailsPassedOn(start.things, atMs).map((thing) => goneIfLongEmpty(thing, atMs)),
  };
  const still = stillOf(scene, pixels, people);
  const found = withTrueKinds(detections, scene.things, atMs).map((detection) => measureDetection(detection, still));
  const known = scene.things
    .filter(({ goneMs = Infinity }) => atMs < goneMs)
    .map((thing) => measureThing(thing, still));

  const seen = new Map<number, Thing>();
  const assigned: { detection: MeasuredDetection; thingId: number; hasCome: boolean }[] = [];
  function take(detection: MeasuredDetection, thing: Thing): number {
    seen.set(thing.id, thing);
    assigned.push({ detection, thingId: thing.id, hasCome: hasCome(thing) });
    return thing.id;
  }
  const pairs = assign(found, known, still);
  const boxesNow = new Map([...pairs].map(([{ box }, { thing }]) => [thing, box]));
  const mayBeClutter = clutterTest(scene.things, boxesNow, atMs);
  for (const [detection, candidate] of pairs)
    take(detection, seenAgain(candidate, detection, still, mayBeClutter(detection)));

  let { nextThingId } = scene;
  const isUpheaval =
    found.length > 0 && 1 - likenessUnder([0, 0, 1, 1], still.background, view) >= ANY_THING.upheavalChange;
  function thingIdOfLeftover(detection: MeasuredDetection): number {
    // A visitor in front of a coat on its hook is no part of that, though the model faintly calls it a person.
    const mayBeWhole = (other: (typeof assigned)[number]): boolean =>
      isVehicle(detection.label) || other.detection.confidence >= detection.confidence || other.hasCome;
    const wholeId = assigned.find((other) => isPartOf(detection, other.detection) && mayBeWhole(other))?.thingId;
    // In a first still a car may have stood for years, but a person has come.
    const isNew = (): boolean =>
      before ? hasAppeared(detection, known, still) && !mayBeClutter(detection) : isPerson(detection.label);
    return take(detection, seen.get(wholeId ?? 0) ?? firstSeen(nextThingId++, detection, still, isNew()));
  }
  const tracked = found.map((detection): Tracked => {
    const { label, confidence, box } = detection;
    const thingId = pairs.get(detection)?.thing.id ?? thingIdOfLeftover(detection);
    return {
      label,
      confidence,
      box,
      thingId,
      isConfirmed: !isUpheaval && isConfirmed(detection, known, still),
    };
  });

  const inView = [...seen.values()];
  const others = known
    .filter(({ thing }) => !seen.has(thing.id) && !inView.some((other) => isDouble(thing, other)))
    .map((other) =>
      isAwaited(other.thing, atMs) ? notFound(other.thing, placeOf(other, still, inView), still) : other.thing,
    );
  const gone = scene.things.filter(({ goneMs = Infinity }) => atMs >= goneMs);
  const { things, forgottenCount } = withinCap(goneWithSuccessors([...inView, ...others, ...gone], atMs), atMs);
  return { tracked, forgottenCount, scene: advance({ ...scene, things, nextThingId }, pixels, true) };
}

/** For a still that shows no change, and so was not given to the model: what the last still showed, or showed empty, this one does. */
export function trackUnchanged(scene: Scene, pixels: Pixels): Scene {
  const { atMs } = pixels;
  if (atMs < scene.history.atMs) return scene;
  const things = scene.things.map((thing) => {
    if (!isAwaited(thing, atMs)) return thing;
    const place =
      thing.missedSinceMs === undefined ? 'itself' : thing.empty?.untilMs === scene.history.atMs ? 'empty' : 'unclear';
    return notFound(thing, place, { atMs });
  });
  return advance({ ...scene, things }, pixels, scene.wasAnalysed);
}

/** A still says nothing of a thing that has gone, or that has been seen since. */
const isAwaited = ({ goneMs, last }: Thing, atMs: number): boolean => goneMs === undefined && atMs >= last.atMs;
