import { boxAround } from '../../domain/box.js';
import type { Box, Size } from '../../domain/detection.js';
import { cellAt, stridesFor } from './grid.js';
import {
  type Candidate,
  type InputStyle,
  labelAt,
  type Layout,
  scoreOfKind,
  statedSizeStep,
  ULTRALYTICS_INPUT,
} from './layout.js';

// These families share `[1, candidates, 5 + classes + extras]`: box, objectness, classes. They differ in the box.

const YOLOX_INPUT: InputStyle = { placement: 'top-left', channelOrder: 'bgr', white: 255 };

type BoxReader = (values: Float32Array, index: number, count: number, input: Size) => Box;

const inPixels: BoxReader = ([x = 0, y = 0, width = 0, height = 0]) => boxAround(x, y, width, height);

const fromCell: BoxReader = ([x = 0, y = 0, logWidth = 0, logHeight = 0], index, count, input) => {
  const { column, row, stride } = cellAt(index, stridesFor(count, input) ?? [], input);
  return boxAround(
    (x + column) * stride,
    (y + row) * stride,
    Math.exp(logWidth) * stride,
    Math.exp(logHeight) * stride,
  );
};

export const v5 = withObjectness(ULTRALYTICS_INPUT, inPixels);
export const yolox = withObjectness(YOLOX_INPUT, fromCell);
export const yoloxDecoded = withObjectness(YOLOX_INPUT, inPixels);

function withObjectness(style: InputStyle, readBox: BoxReader): Layout {
  return {
    input: style,
    hasClassScores: true,
    valueCount: ([, , fields = 0]) => fields - 5,
    sizeStep: (shape, input, metadata) =>
      stridesFor(shape[1] ?? 0, input)?.at(-1) ?? statedSizeStep(shape, input, metadata),

    decode({ data, shape: [, count = 0, fields = 0] }, { input, labels, minConfidence, sumKinds }) {
      const candidates: Candidate[] = [];
      for (let index = 0; index < count; index++) {
        const start = index * fields;
        const objectness = data[start + 4] ?? 0;
        if (objectness <= minConfidence) continue;
        const scores = data.subarray(start + 5, start + 5 + labels.length);
        const best = indexOfBest(scores);
        const scoreAt = (at: number): number => scores[at] ?? 0;
        const confidence = objectness * (sumKinds ? scoreOfKind(labels, best, scoreAt) : scoreAt(best));
        if (!(confidence > minConfidence)) continue;
        candidates.push({
          label: labelAt(labels, best),
          confidence,
          box: readBox(data.subarray(start, start + 4), index, count, input),
          extra: (extraIndex) => data[start + 5 + labels.length + extraIndex] ?? 0,
        });
      }
      return candidates;
    },
  };
}

function indexOfBest(scores: Float32Array): number {
  let best = 0;
  for (let index = 1; index < scores.length; index++) if ((scores[index] ?? 0) > (scores[best] ?? 0)) best = index;
  return best;
}
