import { boxAround } from '../../domain/box.js';
import { type Candidate, labelAt, type Layout, statedSizeStep, ULTRALYTICS_INPUT } from './layout.js';

/** `[1, boxes, 6 + extras]`: corners (centre and size, if oriented), score, class. */
export const endToEnd: Layout = {
  input: ULTRALYTICS_INPUT,
  hasClassScores: false,
  valueCount: ([, , fields = 0]) => fields - 6,
  sizeStep: statedSizeStep,

  decode({ data, shape: [, , fields = 1] }, { labels, minConfidence, isOriented }) {
    const candidates: Candidate[] = [];
    for (let start = 0; start < data.length; start += fields) {
      const [a = 0, b = 0, c = 0, d = 0, confidence = 0, classIndex = 0] = data.subarray(start, start + 6);
      if (!(confidence > minConfidence)) continue;
      candidates.push({
        label: labelAt(labels, Math.round(classIndex)),
        confidence,
        box: isOriented ? boxAround(a, b, c, d) : [a, b, c, d],
        extra: (index) => data[start + 6 + index] ?? 0,
      });
    }
    return candidates;
  },
};
