import { areaOf, boxAround, centreOf, clamp, clipBox, lengthOf, scaleBox, sharedArea } from '../../domain/box.js';
import type { Box, Detection, Size } from '../../domain/detection.js';
import { isPerson } from '../../domain/labels.js';
import type { Picture, Pixels } from '../../picture/picture.js';
import { turnableSquare } from '../../picture/turnedSquare.js';
import type { Detector } from '../detector.js';
import { boxTurnedBack } from '../geometry/turn.js';
import { turnsToTry, type Turns } from './turns.js';

const SECOND_LOOK = {
  /** The side of the model's input. It costs under a third of a first look. */
  inputSide: 224,
  /** A square's side, in lengths of its region. The model needs some ground around a person. */
  squareLengths: 2,
  /** Its least side, as a share of the picture's length. Enlarged more, noise and blur look like a person. */
  leastSquareShare: 0.2,
  /** The model often calls all of a blurred square a person. A real one fills less of it than this. */
  mostFilledShare: 0.45,
};

/** Where to look again, and what counts as finding someone there. Boxes are in the picture's pixels. */
export interface Search {
  /** The likeliest first. */
  readonly regions: readonly Box[];
  readonly turns: Turns;
  readonly isConvincing: (person: Detection) => boolean;
  /** Asked once before each look. */
  readonly mayLook: () => boolean;
}

/**
 * The model knows only upright people, and a camera above a door sees them leaning or lying. So each region is shown to
 * it at one turn after another, until it finds someone.
 */
export async function* lookAgain(detector: Detector, picture: Picture, search: Search): AsyncGenerator<Detection> {
  const { inputSide } = SECOND_LOOK;
  const squares = squaresOver(search.regions, picture);
  if (squares.length === 0) return;
  const { pixels, scale } = await decodeFor(squares, picture);
  const found: Detection[] = [];
  for (const square of squares) {
    const turned = await turnableSquare(pixels, scaleBox(square, scale), inputSide);
    for (const degrees of turnsToTry(search.turns, scaleBox(square, 1 / picture.width, 1 / picture.height))) {
      if (!search.mayLook()) return;
      const detections = await detector.detect(await turned(degrees), { inputSide });
      const people = peopleIn(detections, square, degrees, picture).filter(search.isConvincing);
      // Squares overlap, so two may show one person.
      const others = people.filter(({ box }) => !found.some((other) => isSamePerson(box, other.box)));
      found.push(...others);
      yield* others;
      if (people.length > 0) break;
    }
  }
}

const isSamePerson = (a: Box, b: Box): boolean => sharedArea(a, b) > Math.min(areaOf(a), areaOf(b)) / 2;

/** One square serves every region that lies within it. */
function squaresOver(regions: readonly Box[], { width, height }: Size): Box[] {
  const { squareLengths, leastSquareShare } = SECOND_LOOK;
  const length = Math.max(width, height);
  const squares: Box[] = [];
  for (const region of regions) {
    if (squares.some((square) => sharedArea(square, region) >= areaOf(region))) continue;
    const side = clamp(squareLengths * lengthOf(region), leastSquareShare * length, length);
    squares.push(boxAround(...centreOf(region), side, side));
  }
  return squares;
}

/** No larger than the smallest square needs, since decoding costs as much as several looks. */
async function decodeFor(squares: readonly Box[], picture: Picture): Promise<{ pixels: Pixels; scale: number }> {
  const scale = Math.min(1, SECOND_LOOK.inputSide / Math.min(...squares.map(lengthOf)));
  const size = { width: Math.ceil(picture.width * scale), height: Math.ceil(picture.height * scale) };
  return { pixels: await picture.pixels(size), scale };
}

function peopleIn(detections: readonly Detection[], square: Box, turnDegrees: number, picture: Size): Detection[] {
  const { inputSide, mostFilledShare } = SECOND_LOOK;
  return detections
    .filter(({ label }) => isPerson(label))
    .map(({ label, confidence, box }) => ({
      label,
      confidence,
      box: clipBox(boxTurnedBack(box, square, inputSide, turnDegrees), picture),
      turnDegrees,
    }))
    .filter(({ box }) => areaOf(box) > 0 && areaOf(box) < mostFilledShare * areaOf(clipBox(square, picture)));
}
