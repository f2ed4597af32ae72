import { boxAround } from '../../domain/box.js';
import { type Candidate, labelAt, type Layout, scoreOfKind, statedSizeStep, ULTRALYTICS_INPUT } from './layout.js';

/** `[1, 4 + classes + extras, cells]`, one row per field: centre, size, classes. */
export const v8: Layout = {
  input: ULTRALYTICS_INPUT,
  hasClassScores: true,
  valueCount: ([, fields = 0]) => fields - 4,
  sizeStep: statedSizeStep,

  decode({ data, shape: [, , cells = 0] }, { labels, minConfidence, sumKinds }) {
    // Row by row, so that memory is read in order.
    const bestScores = new Float32Array(cells);
    const bestClasses = new Uint16Array(cells);
    for (let index = 0; index < labels.length; index++) {
      const start = (4 + index) * cells;
      for (let cell = 0; cell < cells; cell++) {
        const score = data[start + cell] ?? 0;
        if (score > (bestScores[cell] ?? 0)) {
          bestScores[cell] = score;
          bestClasses[cell] = index;
        }
      }
    }

    const candidates: Candidate[] = [];
    bestScores.forEach((bestScore, cell) => {
      // Summing every cell would double the time. A score is seldom shared among more than a few classes.
      if (bestScore <= (sumKinds ? minConfidence / 4 : minConfidence)) return;
      const field = (row: number): number => data[row * cells + cell] ?? 0;
      const best = bestClasses[cell] ?? 0;
      const confidence = sumKinds ? scoreOfKind(labels, best, (index) => field(4 + index)) : bestScore;
      if (confidence <= minConfidence) return;
      const box = boxAround(field(0), field(1), field(2), field(3));
      candidates.push({
        label: labelAt(labels, best),
        confidence,
        box,
        extra: (index) => field(4 + labels.length + index),
      });
    });
    return candidates;
  },
};
