import type { Box } from '../detection.js';
import { iou } from './box.js';

interface Scored {
  readonly label: string;
  readonly confidence: number;
  readonly box: Box;
}

/** Ultralytics' limit on what one picture may return. */
export const MAX_DETECTIONS = 300;

export const byConfidence = (a: { confidence: number }, b: { confidence: number }): number =>
  b.confidence - a.confidence;

/** Greedy non-maximum suppression within each label. The best come first. */
export function suppressOverlaps<T extends Scored>(candidates: readonly T[], maxIou: number): T[] {
  const kept: T[] = [];
  for (const candidate of candidates.toSorted(byConfidence)) {
    if (kept.length === MAX_DETECTIONS) break;
    const isCovered = kept.some(({ label, box }) => label === candidate.label && iou(box, candidate.box) > maxIou);
    if (!isCovered) kept.push(candidate);
  }
  return kept;
}
