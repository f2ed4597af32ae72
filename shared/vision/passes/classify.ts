import { wholeOf } from '../../domain/box.js';
import type { Detection } from '../../domain/detection.js';
import { type Picture, pictureOf } from '../../picture/picture.js';
import { letterbox, roundHalfToEven } from '../geometry/letterbox.js';
import { byConfidence } from '../geometry/nms.js';
import { labelAt, ULTRALYTICS_INPUT } from '../layouts/layout.js';
import type { Model } from '../model.js';
import { runOnPixels } from './planes.js';

const BEST_COUNT = 5;
/** Keeps a sliver of a picture from being enlarged without bound. */
const MAX_ELONGATION = 20;

/** Scales the picture to cover the input and takes its middle, as Ultralytics does. */
export async function classify(
  { session, inputSize, labels }: Model,
  picture: Picture,
  minConfidence: number,
): Promise<Detection[]> {
  const scale = Math.max(inputSize.width / picture.width, inputSize.height / picture.height);
  const cover = (side: number, least: number): number =>
    Math.min(Math.max(least, Math.floor(side * scale)), MAX_ELONGATION * least);
  const scaled = await picture.pixels({
    width: cover(picture.width, inputSize.width),
    height: cover(picture.height, inputSize.height),
  });
  const left = roundHalfToEven((scaled.width - inputSize.width) / 2);
  const top = roundHalfToEven((scaled.height - inputSize.height) / 2);
  const middle = await pictureOf(scaled, [left, top, left + inputSize.width, top + inputSize.height]).pixels(inputSize);

  const [output] = await runOnPixels(session, middle, letterbox(inputSize, inputSize, 'centre'), ULTRALYTICS_INPUT);
  return toProbabilities([...(output?.data ?? [])])
    .map((confidence, index) => ({ label: labelAt(labels, index), confidence, box: wholeOf(picture) }))
    .sort(byConfidence)
    .slice(0, BEST_COUNT)
    .filter(({ confidence }) => confidence >= minConfidence);
}

/** v8 and later end in a softmax; v5 does not. */
function toProbabilities(scores: number[]): number[] {
  if (scores.every((score) => score >= 0 && score <= 1)) return scores;
  const highest = Math.max(...scores);
  const powers = scores.map((score) => Math.exp(score - highest));
  const total = powers.reduce((sum, power) => sum + power, 0);
  return powers.map((power) => power / total);
}
