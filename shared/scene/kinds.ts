import { areaOf, iou, lengthOf, sharedArea } from '../domain/box.js';
import type { Box, Detection } from '../domain/detection.js';
import { isAnimal, isPerson, isTwoWheeler } from '../domain/labels.js';
import { isPersonJustSeen } from './clutter.js';
import type { NamedDetection } from './measure.js';
import { ANY_THING, LIVING } from './numbers.js';
import type { Thing } from './scene.js';
import { isKnown } from './state.js';
import { isWithinAStep } from './trail.js';

// The model takes someone who stoops for a cat, and someone who strides for a bicycle. Boxes are in shares of the picture.

/** The same detections, in their order, each as what it is in the light of the others and of the stills before. */
export function withTrueKinds(
  detections: readonly Detection[],
  things: readonly Thing[],
  atMs: number,
): NamedDetection[] {
  const { sure, ifConfirmed } = ANY_THING.confidence;
  const people = detections.filter(({ label }) => isPerson(label));
  const animals = detections.filter(({ label }) => isAnimal(label));
  return detections.map((detection) => {
    const { label, confidence, box } = detection;
    if (isPerson(label)) {
      // Something large that may be either is as surely a person as it is an animal.
      const mayBeEither = confidence >= ifConfirmed && lengthOf(box) >= ANY_THING.largeShare;
      const twins = mayBeEither ? animals.filter((animal) => isInOnePlace(animal.box, box)) : [];
      return { ...detection, confidence: Math.max(confidence, ...twins.map((twin) => twin.confidence)) };
    }
    if (!mayBePerson(detection)) return detection;
    const twin = isAnimal(label)
      ? people.find((one) => one.confidence >= sure && isInOnePlace(one.box, box))
      : undefined;
    const person = twin ?? personBefore(detection, people, things, atMs);
    return person ? { ...detection, label: person.label, isMisread: true } : detection;
  });
}

const isInOnePlace = (a: Box, b: Box): boolean => iou(a, b) >= ANY_THING.samePlaceIou;

const mayBePerson = ({ label, confidence }: Detection): boolean =>
  isAnimal(label) || (isTwoWheeler(label) && confidence < ANY_THING.confidence.beyondDoubt);

/** Someone of about its size who was there a moment ago, and whom the model has not found. */
function personBefore(
  { box }: Detection,
  people: readonly Detection[],
  things: readonly Thing[],
  atMs: number,
): Thing | undefined {
  const { leastShare } = ANY_THING.overlapping;
  const wasThere = ({ last }: Thing): boolean =>
    sharedArea(last.box, box) >= leastShare * Math.min(areaOf(last.box), areaOf(box)) &&
    areaOf(box) >= leastShare * areaOf(last.box);
  const there = things.filter((thing) => isKnown(thing) && wasThere(thing));
  const isFound = ({ last }: Thing): boolean =>
    people.some((one) => one.confidence >= ANY_THING.confidence.sure && isWithinAStep(one.box, last.box));
  if (there.some(({ label }) => isAnimal(label) || isTwoWheeler(label))) return undefined;
  // A dog that was once taken for a person must become a dog again.
  return there.find(
    (thing) =>
      isPersonJustSeen(thing, atMs) && !isFound(thing) && atMs - (thing.misreadSinceMs ?? atMs) <= LIVING.hiddenMs,
  );
}
