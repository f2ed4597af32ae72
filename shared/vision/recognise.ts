import type { Size } from '../domain/detection.js';
import type { LayoutName, TaskName } from './choices.js';
import { COCO_LABELS } from './cocoLabels.js';
import { LAYOUT_BY_NAME, recogniseLayout } from './layouts/byName.js';
import type { Layout } from './layouts/layout.js';
import type { ModelMetadata } from './onnx/metadata.js';
import type { Output, Session } from './onnx/session.js';

/** For what a file does not say, or says wrongly. */
export interface Overrides {
  readonly layout?: LayoutName;
  readonly task?: TaskName;
  readonly labels?: readonly string[];
  /** Counts only if the model's input size is not fixed. */
  readonly inputSize?: Size;
}

/** What a model file turned out to be. */
export type ModelSpec = { readonly labels: readonly string[]; readonly inputSize: Size } & (
  | { readonly task: 'classify' }
  | {
      readonly task: Exclude<TaskName, 'classify'>;
      readonly layout: Layout;
      /** If the input may have any size, the number its sides must be multiples of. */
      readonly sizeStep?: number;
      readonly valuesPerKeypoint: number;
      /** Values after the classes: keypoints, mask weights or an angle. */
      readonly extraCount: number;
    }
);

/** Not square, so that a graph with its size baked in fails on it. */
const PROBE_SIZE = { width: 320, height: 256 };
const HUMAN_SKELETON = [17, 3];

const square = (side: number): Size => ({ width: side, height: side });

/** Runs the model on a blank picture, since a file may leave its output shapes symbolic. */
export async function recognise(session: Session, metadata: ModelMetadata, overrides: Overrides): Promise<ModelSpec> {
  const statedSize = session.fixedSize ?? overrides.inputSize ?? metadata.inputSize;
  const runBlank = (size: Size): Promise<Output[]> => session.run(new Float32Array(3 * size.width * size.height), size);
  const flexibleOutputs = session.fixedSize ? undefined : await runBlank(PROBE_SIZE).catch(() => undefined);
  const probeSize = flexibleOutputs ? PROBE_SIZE : (statedSize ?? square(640));
  const outputs = flexibleOutputs ?? (await runBlank(probeSize));

  const shapes = outputs.map(({ shape }) => `[${shape.join(', ')}]`).join(' and ');
  const found = `it turns [1, 3, ${probeSize.height}, ${probeSize.width}] into ${shapes || 'no floats'}`;
  const statedTask = overrides.task ?? metadata.task;
  const names = overrides.labels ?? metadata.names;

  const scores = outputs.find(({ shape }) => shape.length === 2);
  if (scores && outputs.length === 1 && (statedTask === 'classify' || names || isDistribution(scores))) {
    return { task: 'classify', inputSize: statedSize ?? square(224), labels: labelsFor(scores.data.length, names) };
  }

  const boxes = outputs.find(({ shape }) => shape.length === 3);
  const layoutName = boxes && (overrides.layout ?? recogniseLayout(boxes, probeSize, metadata));
  if (!boxes || !layoutName || statedTask === 'classify') throw new Error(`${found}, which is no YOLO layout.`);

  const layout = LAYOUT_BY_NAME[layoutName];
  const valueCount = layout.valueCount(boxes.shape);
  const maskCount = outputs.find(({ shape }) => shape.length === 4 && shape[1] !== 3)?.shape[1];
  const [keypointCount = 0, valuesPerKeypoint = 0] = metadata.keypointShape ?? HUMAN_SKELETON;
  const extraCounts = { detect: 0, obb: 1, pose: keypointCount * valuesPerKeypoint, segment: maskCount ?? NaN };
  const task = statedTask ?? guessTask(extraCounts, valueCount, layout.hasClassScores ? metadata.names?.length : 0);

  const classCount = valueCount - extraCounts[task];
  if (layout.hasClassScores ? !(classCount > 0) : classCount !== 0) {
    throw new Error(`${found}, which does not fit the layout ${layoutName} and the task ${task}.`);
  }
  const usualNames = task === 'pose' && classCount <= 1 ? ['person'] : undefined;
  return {
    task,
    layout,
    labels: layout.hasClassScores ? labelsFor(classCount, names ?? usualNames) : (names ?? usualNames ?? COCO_LABELS),
    inputSize: statedSize ?? square(layoutName.startsWith('yolox') ? 416 : 640),
    sizeStep: flexibleOutputs && layout.sizeStep(boxes.shape, probeSize, metadata),
    valuesPerKeypoint,
    extraCount: extraCounts[task],
  };
}

/** What is left of a candidate's values, once its classes are counted, tells the task. */
function guessTask(
  extraCounts: Record<Exclude<TaskName, 'classify'>, number>,
  valueCount: number,
  classCount: number | undefined,
): Exclude<TaskName, 'classify'> {
  if (extraCounts.segment > 0) return 'segment';
  if (valueCount - (classCount ?? 1) === extraCounts.pose) return 'pose';
  return classCount !== undefined && valueCount - classCount === extraCounts.obb ? 'obb' : 'detect';
}

function labelsFor(classCount: number, names?: readonly string[]): readonly string[] {
  if (names && names.length !== classCount)
    throw new Error(`it has ${classCount} classes, but ${names.length} labels.`);
  if (names) return names;
  return classCount === COCO_LABELS.length
    ? COCO_LABELS
    : Array.from({ length: classCount }, (_, index) => `class ${index}`);
}

function isDistribution({ data }: Output): boolean {
  return data.every((value) => value >= 0) && Math.abs(data.reduce((sum, value) => sum + value, 0) - 1) < 0.05;
}
