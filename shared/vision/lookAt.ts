import { areaOf, clipBox, scaleBox } from '../domain/box.js';
import type { Box, Detection } from '../domain/detection.js';
import { detailSizeOf } from '../picture/closeUp.js';
import type { Picture, Pixels } from '../picture/picture.js';
import { turnedSquare } from '../picture/turnedSquare.js';
import type { DetectOptions, Detector } from './detector.js';
import { boxTurnedBack } from './geometry/turn.js';

/** The side of the model's input, in pixels, for a look at part of a picture. */
export const LOOK_SIDE = 256;
/** A longer picture is decoded at this length, since no square is small enough to use more. */
const MOST_PIXELS_ACROSS = 8 * LOOK_SIDE;

/** What the model finds in a square of a picture that is turned clockwise. Boxes are in the picture's pixels. */
export type LookAt = (square: Box, degrees: number) => Promise<Detection[]>;

/** The picture is decoded once, and only if it is looked at. */
export function lookerAt(picture: Picture, detector: Detector, options: DetectOptions): LookAt {
  const detail = detailSizeOf(picture);
  const scale =
    Math.min(MOST_PIXELS_ACROSS, Math.max(detail.width, detail.height)) / Math.max(picture.width, picture.height);
  let decoding: Promise<Pixels> | undefined;
  return async (square, degrees) => {
    decoding ??= picture.pixels({ width: Math.ceil(picture.width * scale), height: Math.ceil(picture.height * scale) });
    const part = await turnedSquare(await decoding, scaleBox(square, scale), LOOK_SIDE, degrees);
    return (await detector.detect(part, { ...options, inputSide: LOOK_SIDE }))
      .map(({ label, confidence, box }) => ({
        label,
        confidence,
        box: clipBox(boxTurnedBack(box, square, LOOK_SIDE, degrees), picture),
        ...(degrees !== 0 && { turnDegrees: degrees }),
      }))
      .filter(({ box }) => areaOf(box) > 0);
  };
}
