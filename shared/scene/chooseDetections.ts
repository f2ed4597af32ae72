import { boxAround, centreOf, iou, lengthOf, sharedArea, sizeOf } from '../domain/box.js';
import type { Detection } from '../domain/detection.js';
import { isAnimal, isLiving, isPerson, isTwoWheeler, isWanted, kindOf, MOTION } from '../domain/labels.js';
import { CONFIDENCE, TRACKING } from './numbers.js';

/** One object in a still. */
export interface Chosen extends Detection {
  /** What the looks scored for a person here, less what they scored for an animal. */
  readonly evidence: number;
  /** It needs no more evidence. A close look is one try of many, and so never enough for a person. */
  readonly isSure: boolean;
}

/**
 * The detections to track, one for each object that the model gave two labels. They are those of the wanted kinds, and
 * in any case people and whatever the model takes them for.
 */
export function chooseDetections(detections: readonly Detection[], wanted: readonly string[]): Chosen[] {
  // A whole kind is tracked, or a parked car would be new on the day that it is first called a truck.
  const isOfWantedKind = ({ label }: Detection): boolean =>
    label !== MOTION &&
    (isLiving(label) ||
      isTwoWheeler(label) ||
      isWanted(label, wanted) ||
      wanted.some((other) => kindOf(other) === kindOf(label)));
  // The model takes a walker's legs and their shadow for a bicycle.
  const isMadeOfLegs = ({ label, confidence, box }: Detection): boolean => {
    if (!isTwoWheeler(label) || confidence >= CONFIDENCE.sure) return false;
    const near = boxAround(...centreOf(box), 2 * lengthOf(box), 2 * lengthOf(box));
    return detections.some((other) => isPerson(other.label) && sharedArea(other.box, near) > 0);
  };
  // Of twins, one that a rule wants stays; failing that, the surer.
  const inOrder = detections
    .filter((detection) => isOfWantedKind(detection) && !isMadeOfLegs(detection))
    .sort((a, b) => Number(isWanted(b.label, wanted)) - Number(isWanted(a.label, wanted)));

  const groups: [Detection, ...Detection[]][] = [];
  for (const detection of inOrder) {
    const twins = groups.find(([first]) => areTwins(first, detection));
    if (twins) twins.push(detection);
    else groups.push([detection]);
  }
  return groups.map(asOne);
}

function areTwins(a: Detection, b: Detection): boolean {
  if (kindOf(a.label) === kindOf(b.label)) return iou(a.box, b.box) >= TRACKING.mostShare;
  return isLiving(a.label) && isLiving(b.label) && iou(a.box, b.box) >= TRACKING.sameIou;
}

function asOne(twins: readonly [Detection, ...Detection[]]): Chosen {
  const [person, animal] = [isPerson, isAnimal].map((isKind) => twins.find(({ label }) => isKind(label)));
  const scoreOf = (one?: Detection): number => (one?.confidence ?? 0) + (one?.otherConfidence ?? 0) / 2;
  const { width, height } = sizeOf((person ?? twins[0]).box);
  // A person who is wider than tall is often a pet.
  const evidence = scoreOf(person) / (width > height ? 2 : 1) - scoreOf(animal);
  const { confidence = 0, otherConfidence, turnDegrees } = person ?? {};
  const isSurePerson = confidence >= CONFIDENCE.sure && (otherConfidence === undefined || turnDegrees !== undefined);
  const one = (isSurePerson || evidence > 0 ? person : animal) ?? twins[0];
  const isSureAnimal = one.confidence >= CONFIDENCE[one.otherConfidence === undefined ? 'likely' : 'sure'];
  return { ...one, evidence, isSure: one === person ? isSurePerson : isSureAnimal };
}
