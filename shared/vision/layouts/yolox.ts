import { boxAround } from '../geometry/box.js';
import { cellAt, stridesFor } from './grid.js';
import { type Candidate, indexOfBest, labelAt, type Layout } from './layout.js';

/** `[1, cells, 5 + classes]`: offset from the cell, logarithm of the size, objectness, classes. */
export const yolox: Layout = {
  input: { placement: 'top-left', channelOrder: 'bgr', white: 255 },
  classCount: ([, , fields = 0]) => fields - 5,

  decode({ data, shape: [, cells = 0, fields = 0] }, { input, labels, minConfidence }) {
    const strides = stridesFor(cells, input) ?? [];
    const candidates: Candidate[] = [];
    for (let cell = 0; cell < cells; cell++) {
      const start = cell * fields;
      const objectness = data[start + 4] ?? 0;
      if (objectness <= minConfidence) continue;
      const best = indexOfBest(data, start + 5, labels.length);
      const confidence = objectness * (data[start + 5 + best] ?? 0);
      if (confidence <= minConfidence) continue;

      const [x = 0, y = 0, logWidth = 0, logHeight = 0] = data.subarray(start, start + 4);
      const { column, row, stride } = cellAt(cell, strides, input);
      const box = boxAround(
        (x + column) * stride,
        (y + row) * stride,
        Math.exp(logWidth) * stride,
        Math.exp(logHeight) * stride,
      );
      candidates.push({ label: labelAt(labels, best), confidence, box });
    }
    return candidates;
  },
};
