import { areaOf, iou, lengthOf, scaleBox, sharedArea } from '../domain/box.js';
import type { Box, Detection } from '../domain/detection.js';
import { isPerson, isVehicle, kindOf } from '../domain/labels.js';
import type { Background } from '../picture/change/background.js';
import { likenessUnder } from '../picture/change/likeness.js';
import { type ColourView, gainBetween, stretched } from '../picture/change/view.js';
import { absorb } from './backdrop.js';
import { costOf } from './cost.js';
import { type MeasuredDetection, measureDetection, type MeasuredThing, measureThing, type Still } from './measure.js';
import { ANY_THING, numbersOf } from './numbers.js';
import type { Scene, Thing } from './scene.js';
import { firstSeen, isNews, missed, seenAgain, seenLate, unchanged } from './thing.js';

/** What comparing a still has found. */
export interface Pixels {
  readonly atMs: number;
  readonly view: ColourView;
  readonly changes: readonly Box[];
  /** With this still learnt. */
  readonly background: Background;
}

/** The thing that a detection is. */
export interface Tracked {
  readonly thing: Thing;
  /** It has lately arrived or moved. */
  readonly isNews: boolean;
  /** The pixels leave no doubt that something has come there, however unsure the model is of what. */
  readonly isPlain: boolean;
}

/**
 * Follows a scene's things into a still that the model has seen. Detections come best first, with boxes in shares of
 * the picture, and `tracked` has an entry for each.
 */
export function track(
  before: Scene | undefined,
  pixels: Pixels,
  detections: readonly Detection[],
  people: readonly Box[],
): { scene: Scene; tracked: Tracked[] } {
  const scene = before ?? advance(undefined, pixels, true);
  const { atMs, view, changes } = pixels;
  const isLate = atMs < scene.background.atMs;
  const backdrop = stretched(scene.backdrop, view);
  const still = { atMs, view, changes, people, backdrop, gain: gainBetween(backdrop, view) };
  const found = detections.map((detection) => measureDetection(detection, still));
  const known = scene.things.map((thing) => measureThing(thing, still));
  const pairs = assign(found, known, still);

  const seen = new Map<MeasuredDetection, Thing>();
  for (const [detection, match] of pairs) {
    const isPast = atMs < match.thing.last.atMs;
    seen.set(
      detection,
      isPast ? seenLate(match.thing, { atMs, box: detection.box }) : seenAgain(match, detection, still),
    );
  }
  let { nextThingId } = scene;
  const tracked = found.map((detection): Tracked => {
    // In a first still a car may have stood for years, but a person has come.
    const isArrival = before ? hasCome(detection, before.things) : isPerson(detection.label);
    const thing =
      seen.get(detection) ?? wholeOf(detection, seen) ?? firstSeen(nextThingId++, detection, still, isArrival);
    seen.set(detection, thing);
    return { thing, isNews: isNews(thing, atMs), isPlain: isPlain(detection, scene, still) };
  });

  const present = [...new Set(seen.values())];
  const absent = known
    .filter(({ thing }) => !present.some(({ id }) => id === thing.id))
    .map((entry) => (isLate ? entry.thing : missed(entry, still, present)));
  const things = [...present, ...absent]
    .filter(({ goneMs = atMs }) => atMs - goneMs <= ANY_THING.keepGoneMs)
    .sort((a, b) => b.last.atMs - a.last.atMs)
    .slice(0, ANY_THING.mostThings)
    .map((thing, rank) => (rank < ANY_THING.mostEmptyPatches ? thing : { ...thing, emptyPatch: undefined }));
  return { tracked, scene: advance({ ...scene, things, nextThingId }, pixels, true) };
}

/** For a still that shows no change, and so was not given to the model. */
export function trackUnchanged(scene: Scene, pixels: Pixels): Scene {
  if (pixels.atMs < scene.background.atMs) return scene;
  return advance(
    { ...scene, things: scene.things.map((thing) => unchanged(thing, pixels.atMs)) },
    pixels,
    scene.wasAnalysed,
  );
}

/** Takes in a still's pixels, and leaves the things as they are. A late still says nothing of the present. */
export function advance(scene: Scene | undefined, { atMs, view, background }: Pixels, wasAnalysed: boolean): Scene {
  const { width, height, grey } = view;
  if (!scene) return { background, backdrop: { width, height, grey }, wasAnalysed, things: [], nextThingId: 1 };
  if (atMs < scene.background.atMs) return scene;
  const visitors = scene.things
    .filter((thing) => thing.last.atMs === atMs && isNews(thing, atMs) && !isVehicle(thing.label))
    .map(({ last }) => last.box);
  const vacated = scene.things.flatMap(({ bay, missedSinceMs }) => (bay && missedSinceMs === atMs ? [bay] : []));
  return {
    ...scene,
    background,
    wasAnalysed,
    backdrop: absorb(scene.backdrop, view, atMs - scene.background.atMs, { visitors, vacated }),
  };
}

/** The latest still shows something that the model is sure of, so its camera is not blind. */
export const showsSomething = ({ things, background }: Scene): boolean =>
  things.some(({ last, confidence }) => last.atMs === background.atMs && confidence >= ANY_THING.confidence.sure);

/** Something has lately stirred. */
export const isBusy = ({ things }: Scene, atMs: number): boolean =>
  things.some(({ stirredMs = -Infinity }) => atMs - stirredMs < ANY_THING.calmMs);

/**
 * Whether a detection that is no known thing has come, or was only overlooked until now. A lamp may come on, or the
 * camera turn, just as a visitor comes. So light excuses the change under a person only where one was already known.
 */
function hasCome({ label, box, change, rawChange }: MeasuredDetection, things: readonly Thing[]): boolean {
  const standsThere = ({ label: other, last, goneMs }: Thing): boolean =>
    isPerson(other) && goneMs === undefined && iou(box, last.box) >= ANY_THING.samePlaceIou;
  return (isPerson(label) && !things.some(standsThere) ? rawChange : change) >= numbersOf(label).leastChange;
}

/** Where something stood before, a faint box on changed pixels is more likely a piece of that, or its neighbour. */
function isPlain({ label, box, change }: MeasuredDetection, { things }: Scene, { view, backdrop }: Still): boolean {
  const isOn = ({ last, rest, absence, stirredMs, goneMs }: Thing): boolean =>
    !absence &&
    goneMs === undefined &&
    (stirredMs === undefined || rest.atMs < last.atMs) &&
    sharedArea(box, last.box) > areaOf(box) / 2;
  return (
    change >= numbersOf(label).plainChange &&
    lengthOf(scaleBox(box, view.width, view.height)) >= ANY_THING.plainLength &&
    1 - likenessUnder([0, 0, 1, 1], backdrop, view) < ANY_THING.upheavalChange &&
    !things.some((thing) => kindOf(thing.label) === kindOf(label) && isOn(thing))
  );
}

/** The cheapest pairs first, with each detection and each thing in one pair at most. */
function assign(
  found: readonly MeasuredDetection[],
  known: readonly MeasuredThing[],
  still: Still,
): Map<MeasuredDetection, MeasuredThing> {
  const possible = found.flatMap((detection) =>
    known.map((match) => ({ detection, match, cost: costOf(detection, match, still) })).filter(({ cost }) => cost <= 1),
  );
  const pairs = new Map<MeasuredDetection, MeasuredThing>();
  const taken = new Set<MeasuredThing>();
  for (const { detection, match } of possible.sort((a, b) => a.cost - b.cost)) {
    if (pairs.has(detection) || taken.has(match)) continue;
    pairs.set(detection, match);
    taken.add(match);
  }
  return pairs;
}

/** The detector also boxes halves of things, and a thing together with its shadow. */
function wholeOf({ label, box }: Detection, seen: ReadonlyMap<Detection, Thing>): Thing | undefined {
  const isPart = (other: Detection): boolean =>
    kindOf(other.label) === kindOf(label) &&
    sharedArea(box, other.box) >=
      ANY_THING.partShare * Math.min(areaOf(box), isVehicle(label) ? Infinity : areaOf(other.box));
  return [...seen].find(([other]) => isPart(other))?.[1];
}
