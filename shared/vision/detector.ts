import type { Detection } from '../domain/detection.js';
import { openPicture } from '../picture/openPicture.js';
import type { Picture } from '../picture/picture.js';
import { messageOf } from '../util/errors.js';
import type { Detail, TaskName } from './choices.js';
import { type ModelOptions, openModel } from './model.js';
import { loadRuntime } from './onnx/session.js';
import { classify } from './passes/classify.js';
import { lookClosely } from './passes/lookClosely.js';
import { lookExactly, lookOnce } from './passes/lookOnce.js';

export type { ModelOptions };

export interface DetectOptions {
  /** Keep what scores above this. Default 0.25. */
  readonly confidence?: number;
  /** Two boxes of one label that overlap more than this are one thing. Default 0.45. */
  readonly iou?: number;
  /** Default `standard`. */
  readonly detail?: Detail;
  /** Score a vehicle by the sum of all vehicles' classes, and an animal likewise, where the model gives those. */
  readonly sumKinds?: boolean;
  /** Run `standard` on about this many pixels a side, where the model takes any size. Default: the model's own. */
  readonly inputSide?: number;
}

export interface Detector {
  readonly task: TaskName;
  readonly labels: readonly string[];
  /** The best come first. A classifier gives at most five. */
  detect(picture: Picture | Uint8Array, options?: DetectOptions): Promise<Detection[]>;
  close(): Promise<void>;
}

/** The bytes are not a model that can be run. */
export class ModelError extends Error {
  override name = 'ModelError';
}

const PASSES = { exact: lookExactly, standard: lookOnce, high: lookClosely };

export async function createDetector(bytes: Uint8Array, options: ModelOptions = {}): Promise<Detector> {
  // Its failure is no fault of the file.
  await loadRuntime();
  const model = await openModel(bytes, options).catch((error: unknown) => {
    throw new ModelError(`The file is not a YOLO model that can be run: ${messageOf(error)}`, { cause: error });
  });

  return {
    task: model.task,
    labels: model.labels,
    async detect(input, { confidence = 0.25, iou = 0.45, detail = 'standard', sumKinds, inputSide } = {}) {
      const picture = input instanceof Uint8Array ? await openPicture(input) : input;
      return model.task === 'classify'
        ? classify(model, picture, confidence)
        : PASSES[detail](model, picture, { minConfidence: confidence, maxIou: iou, sumKinds, inputSide });
    },
    close: () => model.session.close(),
  };
}
