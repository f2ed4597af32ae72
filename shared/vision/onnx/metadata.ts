import { textOf, valuesOf } from './protobuf.js';
import { parsePythonNames } from './pythonNames.js';

// Field numbers of onnx.proto.
const MODEL_METADATA = 14;
const ENTRY_KEY = 1;
const ENTRY_VALUE = 2;

/** What Ultralytics' exporters write into a model. YOLOX's writes nothing. */
export interface ModelMetadata {
  readonly names?: string[];
  readonly task?: string;
  readonly stride?: number;
  /** Height, then width. */
  readonly imageSize?: number[];
  /** Keypoints, then values for each. */
  readonly keypointShape?: number[];
  /** The graph already keeps only the best boxes. */
  readonly isEndToEnd: boolean;
}

/** onnxruntime's JavaScript API does not expose custom metadata, so this reads it from the file. */
export function readMetadata(model: Uint8Array): ModelMetadata {
  const entries = new Map(
    valuesOf(model, MODEL_METADATA).map((entry) => [textOf(entry, ENTRY_KEY), textOf(entry, ENTRY_VALUE)]),
  );
  const integers = (key: string): number[] | undefined => entries.get(key)?.match(/\d+/g)?.map(Number);
  return {
    names: parsePythonNames(entries.get('names') ?? ''),
    task: entries.get('task'),
    stride: integers('stride')?.at(-1),
    imageSize: integers('imgsz'),
    keypointShape: integers('kpt_shape'),
    isEndToEnd: entries.get('end2end') === 'True' || (entries.get('args') ?? '').includes("'nms': True"),
  };
}
