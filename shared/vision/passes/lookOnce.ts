import { areaOf, clipBox } from '../../domain/box.js';
import type { Detection } from '../../domain/detection.js';
import { resizeLikeOpenCv } from '../../picture/bilinear.js';
import { MOST_KEPT_PIXELS } from '../../picture/limits.js';
import type { Picture, Pixels } from '../../picture/picture.js';
import { boxToPicture, fitInput, letterbox, type Letterbox, snugLetterbox } from '../geometry/letterbox.js';
import { byConfidence, mergeOverlaps, suppressOverlaps } from '../geometry/nms.js';
import type { Candidate } from '../layouts/layout.js';
import type { BoxModel } from '../model.js';
import { maskOf } from '../tasks/mask.js';
import { orientedShapeOf, suppressOriented } from '../tasks/oriented.js';
import { keypointsOf } from '../tasks/pose.js';
import { runOnPixels } from './planes.js';

export interface LookOptions {
  readonly minConfidence: number;
  readonly maxIou: number;
  readonly sumKinds?: boolean;
  readonly inputSide?: number;
}

/** `exact`: as the model's authors do it. */
export async function lookExactly(model: BoxModel, picture: Picture, options: LookOptions): Promise<Detection[]> {
  const frame = letterbox(picture, model.inputSize, model.layout.input.placement);
  const step = picture.width * picture.height > MOST_KEPT_PIXELS ? 2 : 1;
  const whole = await picture.pixels({
    width: Math.ceil(picture.width / step),
    height: Math.ceil(picture.height / step),
  });
  const pixels = resizeLikeOpenCv(whole, frame.scaled);
  return infer(model, { picture, frame, pixels }, options, suppressOverlaps);
}

/** `standard`: spends the input's pixels on the picture and not on padding, where the model allows. */
export async function lookOnce(model: BoxModel, picture: Picture, options: LookOptions): Promise<Detection[]> {
  const { inputSide } = options;
  const usual = inputSide ? { width: inputSide, height: inputSide } : model.inputSize;
  const input = model.sizeStep ? fitInput(picture, usual, model.sizeStep) : model.inputSize;
  const frame = snugLetterbox(picture, input, model.layout.input.placement);
  return infer(model, { picture, frame, pixels: await picture.pixels(frame.scaled) }, options, mergeOverlaps);
}

async function infer(
  { session, layout, labels, task, extraCount, valuesPerKeypoint }: BoxModel,
  { picture, frame, pixels }: { picture: Picture; frame: Letterbox; pixels: Pixels },
  { minConfidence, maxIou, sumKinds }: LookOptions,
  thinOut: (candidates: Candidate[], maxIou: number) => Candidate[],
): Promise<Detection[]> {
  const outputs = await runOnPixels(session, pixels, frame, layout.input);
  const boxes = outputs.find(({ shape }) => shape.length === 3);
  const prototypes = outputs.find(({ shape }) => shape.length === 4);
  const isOriented = task === 'obb';
  const context = { input: frame.input, labels, minConfidence, isOriented, sumKinds };
  const candidates = boxes ? layout.decode(boxes, context) : [];
  const kept = layout.hasClassScores
    ? (isOriented ? suppressOriented : thinOut)(candidates, maxIou)
    : candidates.sort(byConfidence);

  return kept
    .map((candidate): Detection => {
      const shape = isOriented ? orientedShapeOf(candidate, frame) : { box: boxToPicture(candidate.box, frame) };
      return {
        label: candidate.label,
        confidence: candidate.confidence,
        ...shape,
        box: clipBox(shape.box, picture),
        ...(task === 'pose' && { keypoints: keypointsOf(candidate, extraCount, valuesPerKeypoint, frame) }),
        ...(task === 'segment' && prototypes && { mask: maskOf(candidate, prototypes, frame) }),
      };
    })
    .filter(({ box }) => areaOf(box) > 0);
}
