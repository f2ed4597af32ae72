import { areaOf, centreOf, clamp, iou, sharedArea, sizeOf } from '../../domain/box.js';
import type { Box, Detection, Size } from '../../domain/detection.js';
import { type Picture, pictureOf } from '../../picture/picture.js';
import { byConfidence, MAX_DETECTIONS } from '../geometry/nms.js';
import { isCutBy, tilesOver } from '../geometry/tiles.js';
import { transformDetection } from '../geometry/transform.js';
import type { BoxModel } from '../model.js';
import { lookOnce, type LookOptions } from './lookOnce.js';

/** Decoding more than 4K adds nothing that the tiles or the crops can use. */
const MAX_WORKING_PIXELS = 3840 * 2160;
const MAX_TILES_ACROSS = 4;

/** A candidate that scores between these is doubtful, and a close crop of it decides. */
const DOUBTFUL = { from: 0.08, below: 0.7 };
const MAX_CLOSE_LOOKS = 12;
/** A crop's side, as a multiple of the candidate's longer side. */
const CROP_CONTEXT = 3;

type Look = (region: Box, minConfidence: number) => Promise<Detection[]>;

/** `high`: the whole picture, then enlarged tiles of it, then a close crop of each doubtful candidate. */
export async function lookClosely(
  model: BoxModel,
  picture: Picture,
  { minConfidence, maxIou, sumKinds }: LookOptions,
): Promise<Detection[]> {
  const scale = Math.min(1, Math.sqrt(MAX_WORKING_PIXELS / (picture.width * picture.height)));
  const pixels = await picture.pixels({
    width: Math.ceil(picture.width * scale),
    height: Math.ceil(picture.height * scale),
  });
  const look: Look = async (region, least) => {
    const found = await lookOnce(model, pictureOf(pixels, region), { minConfidence: least, maxIou, sumKinds });
    return found
      .map((detection) => transformDetection(detection, ([x, y]) => [x + region[0], y + region[1]]))
      .filter(({ box }) => !isCutBy(region, box, pixels));
  };

  const reduction = Math.sqrt((pixels.width * pixels.height) / (model.inputSize.width * model.inputSize.height));
  const tilesAcross = Math.min(Math.round(reduction), MAX_TILES_ACROSS);
  const found: Detection[] = [];
  for (const region of [...tilesOver(pixels, 1), ...(tilesAcross > 1 ? tilesOver(pixels, tilesAcross) : [])]) {
    found.push(...(await look(region, Math.min(minConfidence, DOUBTFUL.from))));
  }

  const candidates = withoutRepeats(found, maxIou);
  const doubtful = candidates
    .filter(({ confidence }) => confidence >= DOUBTFUL.from && confidence < DOUBTFUL.below)
    // A missed person costs more than a missed chair.
    .sort((a, b) => Number(b.label === 'person') - Number(a.label === 'person'))
    .slice(0, MAX_CLOSE_LOOKS);
  const settled = candidates.filter((candidate) => !doubtful.includes(candidate));
  for (const candidate of doubtful) settled.push(await lookAtCrop(candidate, look, pixels, model.inputSize));

  return withoutRepeats(settled, maxIou)
    .filter(({ confidence }) => confidence > minConfidence)
    .slice(0, MAX_DETECTIONS)
    .map((detection) =>
      transformDetection(detection, ([x, y]) => [
        (x * picture.width) / pixels.width,
        (y * picture.height) / pixels.height,
      ]),
    );
}

/** A real thing is found again from close by. A pattern that only resembled one at that scale is not. */
async function lookAtCrop(candidate: Detection, look: Look, picture: Size, input: Size): Promise<Detection> {
  const { width, height } = sizeOf(candidate.box);
  const side = Math.max(CROP_CONTEXT * Math.max(width, height), input.width / 2);
  const span = (centre: number, limit: number): [number, number] => {
    const length = Math.min(Math.round(side), limit);
    const start = Math.round(clamp(centre - length / 2, 0, limit - length));
    return [start, start + length];
  };
  const [x, y] = centreOf(candidate.box);
  const [[left, right], [top, bottom]] = [span(x, picture.width), span(y, picture.height)];

  const again = (await look([left, top, right, bottom], 0.05)).find(
    ({ label, box }) => label === candidate.label && iou(box, candidate.box) > 0.3,
  );
  return { ...(again ?? candidate), confidence: (candidate.confidence + 2 * (again?.confidence ?? 0)) / 3 };
}

/** Several passes find one thing, and a tile may find just a part of it. */
function withoutRepeats(detections: readonly Detection[], maxIou: number): Detection[] {
  const kept: Detection[] = [];
  for (const candidate of detections.toSorted(byConfidence)) {
    const isRepeat = kept.some(
      ({ label, box }) =>
        label === candidate.label &&
        (iou(box, candidate.box) > maxIou || sharedArea(box, candidate.box) > 0.9 * areaOf(candidate.box)),
    );
    if (!isRepeat) kept.push(candidate);
  }
  return kept;
}
