import type { Size } from '../../domain/detection.js';
import { type TaskName, TASKS } from '../choices.js';
import { textOf, valuesOf } from './protobuf.js';
import { parsePythonNames } from './pythonNames.js';
import { ENTRY, MODEL } from './schema.js';

/** What Ultralytics' exporters write into a model. YOLOX's writes nothing. */
export interface ModelMetadata {
  readonly names?: string[];
  readonly task?: TaskName;
  readonly stride?: number;
  readonly inputSize?: Size;
  /** Keypoints, then values for each. */
  readonly keypointShape?: number[];
  /** The graph already keeps only the best boxes. */
  readonly isEndToEnd: boolean;
}

/** onnxruntime's JavaScript API does not expose custom metadata, so this reads it from the file. */
export function readMetadata(model: Uint8Array): ModelMetadata {
  const entries = new Map(
    valuesOf(model, MODEL.metadata).map((entry) => [textOf(entry, ENTRY.key), textOf(entry, ENTRY.value)]),
  );
  const integers = (key: string): number[] | undefined => entries.get(key)?.match(/\d+/g)?.map(Number);
  const [height, width = height] = integers('imgsz') ?? [];
  return {
    names: parsePythonNames(entries.get('names') ?? ''),
    task: TASKS.find((task) => task === entries.get('task')),
    stride: integers('stride')?.at(-1),
    inputSize: width && height ? { width, height } : undefined,
    keypointShape: integers('kpt_shape'),
    isEndToEnd: entries.get('end2end') === 'True' || (entries.get('args') ?? '').includes("'nms': True"),
  };
}
