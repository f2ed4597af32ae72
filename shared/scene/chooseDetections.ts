import { boxAround, centreOf, iou, lengthOf, sharedArea } from '../domain/box.js';
import type { Detection } from '../domain/detection.js';
import { isLiving, isPerson, isTwoWheeler, isWanted, kindOf, MOTION } from '../domain/labels.js';
import { ANY_THING } from './numbers.js';

/**
 * The detections to track, with one label for each thing that the model gave two. They are those of the wanted kinds,
 * and in any case people and whatever the model takes them for.
 */
export function chooseDetections(detections: readonly Detection[], wanted: readonly string[]): Detection[] {
  // A whole kind is tracked, or a parked car would be new on the day that it is first called a truck.
  const isOfWantedKind = ({ label }: Detection): boolean =>
    label !== MOTION &&
    (isLiving(label) ||
      isTwoWheeler(label) ||
      isWanted(label, wanted) ||
      wanted.some((other) => kindOf(other) === kindOf(label)));
  // The model takes a walker's legs and their shadow for a bicycle.
  const isMadeOfLegs = ({ label, confidence, box }: Detection): boolean => {
    if (!isTwoWheeler(label) || confidence >= ANY_THING.confidence.beyondDoubt) return false;
    const near = boxAround(...centreOf(box), 2 * lengthOf(box), 2 * lengthOf(box));
    return detections.some((other) => isPerson(other.label) && sharedArea(other.box, near) > 0);
  };
  // Of twins, one that a rule wants stays; failing that, the surer.
  const inOrder = detections
    .filter((detection) => isOfWantedKind(detection) && !isMadeOfLegs(detection))
    .sort((a, b) => Number(isWanted(b.label, wanted)) - Number(isWanted(a.label, wanted)));

  const chosen: Detection[] = [];
  for (const detection of inOrder) {
    const isTwin = ({ label, box }: Detection): boolean =>
      iou(box, detection.box) >= ANY_THING.twinIou && kindOf(label) === kindOf(detection.label);
    if (!chosen.some(isTwin)) chosen.push(detection);
  }
  return chosen;
}
