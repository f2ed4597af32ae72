import { areaOf, enclosing, iou, lengthOf, scaleBox, sharedArea } from '../domain/box.js';
import type { Box, Detection, Size } from '../domain/detection.js';
import { isAnimal, isLiving, isPerson, isTwoWheeler, isVehicle, kindOf } from '../domain/labels.js';
import { ANY_THING, LIVING } from './numbers.js';
import type { Scene, Thing } from './scene.js';
import { isFixture, isKnown } from './state.js';
import { isWithinAStep } from './trail.js';

// What a first look has left unexplained, and so deserves a second. Boxes here are in the picture's pixels.

export interface Unexplained {
  /** Where something large has moved, the largest first. */
  readonly regions: readonly Box[];
  /** Whether to believe in a person whom a second look finds. */
  readonly isConvincing: (person: Detection) => boolean;
}

export function findUnexplained(
  scene: Scene,
  motion: readonly Box[],
  detections: readonly Detection[],
  picture: Size,
): Unexplained {
  const { leastLengthShare, leastMovedShare } = ANY_THING.secondLook;
  const boxOf = ({ last }: Thing): Box => scaleBox(last.box, picture.width, picture.height);
  // A parked car explains no change, since someone may be in front of it.
  const sure = detections.filter((one) => isSure(one) && (!isVehicle(one.label) || isMostlyWithin(one.box, motion)));

  const justSeen = scene.things.filter(
    (thing) => isKnown(thing) && !isFixture(thing) && scene.history.atMs - thing.last.atMs <= LIVING.handOver.withinMs,
  );
  const isFoundAgain = (thing: Thing): boolean =>
    sure.some(({ label, box }) => kindOf(label) === kindOf(thing.label) && isWithinAStep(box, boxOf(thing)));
  const lost = justSeen.filter((thing) => isPerson(thing.label) && !isFoundAgain(thing)).map(boxOf);
  // A change shows both where a thing is and where it was.
  const explained = [...sure.map(({ box }) => box), ...justSeen.filter(isFoundAgain).map(boxOf)];
  const bodies = [...detections.filter(({ label }) => isLiving(label)).map(({ box }) => box), ...lost];

  const isFoundAlready = (box: Box): boolean =>
    sure.some((one) => isPerson(one.label) && (isMostlyWithin(box, [one.box]) || isMostlyWithin(one.box, [box])));
  return {
    regions: motion
      .filter((change) => !isMostlyWithin(change, explained))
      .map((change) => withItsBody(change, bodies, picture))
      .filter((region) => lengthOf(region) >= leastLengthShare * Math.max(picture.width, picture.height)),
    isConvincing: ({ box, confidence }) =>
      confidence >= ANY_THING.confidence[shareWithin(box, lost) > 0 ? 'sure' : 'verySure'] &&
      shareWithin(box, motion) >= leastMovedShare &&
      !isFoundAlready(box),
  };
}

/** The model often takes someone who leans or lies for an animal or a bicycle, so it must be surer of those. */
function isSure({ label, confidence }: Detection): boolean {
  const { sure, beyondDoubt } = ANY_THING.confidence;
  if (isTwoWheeler(label) || isAnimal(label)) return confidence >= beyondDoubt;
  return (isPerson(label) || isVehicle(label)) && confidence >= sure;
}

/** Where only an arm has moved, the box that fits best tells where the rest is. A box on much of the picture tells nothing. */
function withItsBody(change: Box, bodies: readonly Box[], { width, height }: Size): Box {
  const [body = change] = bodies
    .filter((box) => isMostlyWithin(change, [box]) && areaOf(box) < (width * height) / 4)
    .sort((a, b) => iou(b, change) - iou(a, change));
  return enclosing([change, body]);
}

const shareWithin = (box: Box, others: readonly Box[]): number =>
  others.reduce((sum, other) => sum + sharedArea(box, other), 0) / areaOf(box);

const isMostlyWithin = (box: Box, others: readonly Box[]): boolean => shareWithin(box, others) > 1 / 2;
