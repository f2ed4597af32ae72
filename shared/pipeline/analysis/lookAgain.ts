import { areaOf, boxAround, centreOf, clamp, clipBox, enclosing, iou, lengthOf, sharedArea } from '../../domain/box.js';
import type { Box, Detection, Size } from '../../domain/detection.js';
import { isLiving, isPerson, isTwoWheeler, isVehicle, kindOf } from '../../domain/labels.js';
import { byConfidence } from '../../vision/geometry/nms.js';
import { isCutBy } from '../../vision/geometry/tiles.js';
import { LOOK_SIDE, type LookAt } from '../../vision/lookAt.js';
import { CONFIDENCE, LOOKS, TRACKING } from '../../scene/numbers.js';

// Where to look again after the look at the whole still, and what to believe. Boxes here are in the picture's pixels.

/** The model knows a person who leans by up to about 25 degrees. */
const TURNS_DEGREES = [90, -90, 45, -45];

export interface Search {
  readonly picture: Size;
  /** Where something has moved, the largest first, and where that has the shape of someone upright. */
  readonly motion: readonly Box[];
  readonly figures: readonly Box[];
  readonly lookAt: LookAt;
}

/** The model calls all of a dark or blurred picture a person, and that box would hide whatever is really there. */
export const withoutPictureFillers = (found: readonly Detection[], { width, height }: Size): Detection[] =>
  found.filter(
    ({ box, confidence }) =>
      confidence >= CONFIDENCE.sure || areaOf(box) < LOOKS.mostFilledShare.still * width * height,
  );

/** Looks closely at what is doubtful or unexplained, and yields all that is found so far after each look. */
export async function* lookAgain(first: readonly Detection[], given: Search): AsyncGenerator<readonly Detection[]> {
  // A likely person deserves a look though they have not moved since the last still, as they may have come before it.
  const likely = first.filter((one) => isPerson(one.label) && isDoubtful(one) && one.confidence >= CONFIDENCE.likely);
  const search = { ...given, figures: [...given.figures, ...likely.map(({ box }) => box)] };
  const { picture, motion, figures } = search;
  // A change that is far wider than tall is traffic, or light.
  const changes = [...figures, ...motion.filter(([x1, y1, x2, y2]) => x2 - x1 < 2 * (y2 - y1))];
  const [squares, tried] = [[] as Box[], new Set<Box>()];
  let found = first;
  while (squares.length < LOOKS.mostClose) {
    const doubtful = found.filter((one) => isDoubtful(one) && hasMoved(one.box, search));
    const box = [...doubtful.map((one) => one.box), ...changes].find((one) => !tried.has(one));
    if (!box) break;
    tried.add(box);
    // The model's score swings with the framing, so what only a close look has found gets a yet closer one.
    const isFind = doubtful.some((one) => one.box === box && one.otherConfidence === 0);
    const square = squareAround(box, picture, isFind ? TRACKING.mostShare : 1);
    const isSeen = squares.some((other) => shareWithin(box, [other]) === 1) || isExplained(box, found, motion);
    if (!isFind && (isSeen || lengthOf(square) > TRACKING.mostShare * lengthOfPicture(picture))) continue;
    squares.push(square);
    const finds = (await look(square, 0, CONFIDENCE.faint, search)).filter((one) => !isCutBy(square, one.box, picture));
    yield (found = finds.reduce(withFind, found));
  }
  const leaning = await lookTurned(found, search);
  if (leaning) yield withFind(found, leaning);
}

const isDoubtful = ({ label, confidence, otherConfidence }: Detection): boolean =>
  confidence < CONFIDENCE.sure &&
  (otherConfidence === undefined ? isLiving(label) : otherConfidence === 0 && isPerson(label));

/**
 * A camera above a door sees people leaning or lying, and the model knows only upright ones. At some turn it takes cars,
 * headlights and pets for people too, so it must be sure, and then find the same once more.
 */
async function lookTurned(found: readonly Detection[], search: Search): Promise<Detection | undefined> {
  const { picture, motion } = search;
  // Smaller changes are many, so they are worth it only where nobody has been found.
  const hasSure = found.some(({ label, confidence }) => isPerson(label) && confidence >= CONFIDENCE.sure);
  const leastLength = (LOOKS.largeShare * lengthOfPicture(picture)) / (hasSure ? 1 : 2);
  const others = found.filter(({ label, confidence, box }) =>
    isLiving(label)
      ? confidence >= CONFIDENCE.sure
      : isCar(label) && confidence >= CONFIDENCE.faint && hasMoved(box, search),
  );
  // Turned, a foot is a person too.
  const isApart = (box: Box): boolean =>
    lengthOf(box) >= leastLength && others.every((one) => sharedArea(one.box, box) === 0);
  const change = motion.find((box) => isApart(box) && !isExplained(box, found, motion));
  if (!change || motion.length > LOOKS.mostChangesForTurning) return undefined;
  // Where only an arm has moved, a faint box tells where the rest is.
  const body = found.find(
    ({ label, box }) => isLiving(label) && iou(box, change) > 0 && lengthOf(box) < 2 * lengthOf(change),
  );
  const square = squareAround(enclosing([change, body?.box ?? change]), picture);
  for (const degrees of TURNS_DEGREES) {
    const isOne = ({ label, box }: Detection): boolean => isPerson(label) && isApart(box);
    const find = (await look(square, degrees, CONFIDENCE.sure, search)).find(isOne);
    if (find && (await look(squareAround(find.box, picture), degrees, CONFIDENCE.likely, search)).some(isOne))
      return find;
  }
  return undefined;
}

async function look(square: Box, degrees: number, leastConfidence: number, search: Search): Promise<Detection[]> {
  // A box that is turned back is larger than what it holds.
  const { still: ofTurned, square: ofUpright } = LOOKS.mostFilledShare;
  const mostArea = degrees === 0 ? ofUpright * areaOf(clipBox(square, search.picture)) : ofTurned * areaOf(square);
  return (await search.lookAt(square, degrees)).filter(
    ({ label, confidence, box }) =>
      isLiving(label) && confidence >= leastConfidence && areaOf(box) < mostArea && hasMoved(box, search),
  );
}

const hasMoved = (box: Box, { motion, figures }: Search): boolean =>
  shareWithin(box, [...motion, ...figures]) >= LOOKS.leastMovedShare;

/** A parked car explains no change, since someone may be in front of it. A cat or a bicycle may be someone who leans. */
function isExplained(change: Box, found: readonly Detection[], motion: readonly Box[]): boolean {
  const explaining = found.filter(({ label, confidence, otherConfidence = 0, box }) => {
    if (isCar(label)) return confidence >= CONFIDENCE.likely && shareWithin(box, motion) > 1 / 2;
    return (
      (isLiving(label) || isTwoWheeler(label)) &&
      confidence + (isPerson(label) ? otherConfidence : 0) >= CONFIDENCE.sure
    );
  });
  return (
    shareWithin(
      change,
      explaining.map(({ box }) => box),
    ) >
    1 / 2
  );
}

function squareAround(box: Box, picture: Size, scale = 1): Box {
  const length = lengthOfPicture(picture);
  const leastSide = clamp(LOOK_SIDE, (LOOKS.leastSquareShare * length) / 2, LOOKS.leastSquareShare * length);
  const side = scale * clamp(LOOKS.squareLengths * lengthOf(box), leastSide, length);
  return boxAround(...centreOf(box), side, side);
}

/** Two looks at one object give one detection, with both scores. A find within a sure detection is only a part of that. */
function withFind(found: readonly Detection[], find: Detection): readonly Detection[] {
  const sure = found.filter(
    ({ label, confidence }) => kindOf(label) === kindOf(find.label) && confidence >= CONFIDENCE.sure,
  );
  if (sure.some(({ box }) => shareWithin(find.box, [box]) >= TRACKING.mostShare)) return found;
  const twin = found.find(
    ({ label, box }) => kindOf(label) === kindOf(find.label) && iou(box, find.box) >= TRACKING.sameIou / 2,
  );
  const [better, worse] = twin && twin.confidence >= find.confidence ? [twin, find] : [find, twin];
  const both = { ...better, otherConfidence: Math.max(worse?.confidence ?? 0, twin?.otherConfidence ?? 0) };
  return [...found.filter((one) => one !== twin), both].sort(byConfidence);
}

const isCar = (label: string): boolean => isVehicle(label) && !isTwoWheeler(label);
const lengthOfPicture = ({ width, height }: Size): number => Math.max(width, height);
const shareWithin = (box: Box, others: readonly Box[]): number =>
  others.reduce((sum, other) => sum + sharedArea(box, other), 0) / areaOf(box);
