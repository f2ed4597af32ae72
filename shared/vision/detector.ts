import { availableParallelism } from 'node:os';
import { messageOf } from '../util/errors.js';
import type { Detection } from './detection.js';
import { areaOf, clipBox } from './geometry/box.js';
import { boxToPicture, letterbox } from './geometry/letterbox.js';
import { suppressOverlaps } from './geometry/nms.js';
import { readMetadata } from './onnx/metadata.js';
import { openSession } from './onnx/session.js';
import type { Picture } from './picture/picture.js';
import { toPlanes } from './planes.js';
import { recognise } from './recognise.js';

export interface DetectOptions {
  /** Keep what scores above this. Default 0.25. */
  readonly confidence?: number;
  /** Two boxes of one label that overlap more than this are one thing. Default 0.45. */
  readonly iou?: number;
}

export interface Detector {
  readonly labels: readonly string[];
  /** The best come first. */
  detect(picture: Picture, options?: DetectOptions): Promise<Detection[]>;
  close(): Promise<void>;
}

/** The bytes are not a model that can be run. */
export class ModelError extends Error {
  override name = 'ModelError';
}

export async function createDetector(model: Uint8Array): Promise<Detector> {
  const session = await openSession(model, { threads: availableParallelism() }).catch(refuse);
  const { layout, labels, inputSize } = await recognise(session, readMetadata(model)).catch(refuse);

  return {
    labels,
    async detect(picture, { confidence = 0.25, iou = 0.45 } = {}) {
      const frame = letterbox(picture, inputSize, layout.input.placement);
      const planes = toPlanes(await picture.pixels(frame.scaled), frame, layout.input);
      const [output] = await session.run(planes, frame.input);
      const candidates = output ? layout.decode(output, { input: frame.input, labels, minConfidence: confidence }) : [];
      return suppressOverlaps(candidates, iou)
        .map((candidate) => ({ ...candidate, box: clipBox(boxToPicture(candidate.box, frame), picture) }))
        .filter(({ box }) => areaOf(box) > 0);
    },
    close: () => session.close(),
  };
}

function refuse(error: unknown): never {
  throw new ModelError(`The file is not a YOLO model in ONNX format: ${messageOf(error)}`, { cause: error });
}
