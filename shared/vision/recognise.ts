import { COCO_LABELS } from './cocoLabels.js';
import type { Size } from './detection.js';
import { stridesFor } from './layouts/grid.js';
import type { Layout } from './layouts/layout.js';
import { v8 } from './layouts/v8.js';
import { yolox } from './layouts/yolox.js';
import type { ModelMetadata } from './onnx/metadata.js';
import type { Session } from './onnx/session.js';

/** What a model file turned out to be. */
export interface ModelSpec {
  readonly layout: Layout;
  readonly labels: readonly string[];
  readonly inputSize: Size;
}

/** Runs the model once on a blank picture, since a file may leave its output shapes symbolic. */
export async function recognise(session: Session, metadata: ModelMetadata): Promise<ModelSpec> {
  const [, , height, width] = session.inputShape;
  const [usualHeight = 640, usualWidth = usualHeight] = metadata.imageSize ?? [];
  const inputSize = {
    width: typeof width === 'number' ? width : usualWidth,
    height: typeof height === 'number' ? height : usualHeight,
  };
  const outputs = await session.run(new Float32Array(3 * inputSize.width * inputSize.height), inputSize);
  const shape = outputs[0]?.shape ?? [];
  const [, rows = 0, columns = 0] = shape;
  const layout = stridesFor(columns, inputSize) ? v8 : stridesFor(rows, inputSize) ? yolox : undefined;
  if (!layout || shape.length !== 3) {
    throw new Error(
      `no YOLO layout has the output ${outputs.map((output) => `[${output.shape.join(', ')}]`).join(' and ')}`,
    );
  }
  const classCount = layout.classCount(shape);
  const numbered = Array.from({ length: classCount }, (_, index) => `class ${index}`);
  return { layout, inputSize, labels: metadata.names ?? (classCount === COCO_LABELS.length ? COCO_LABELS : numbered) };
}
