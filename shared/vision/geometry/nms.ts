import { iou } from '../../domain/box.js';
import type { Box } from '../../domain/detection.js';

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

/** Boxes that overlap the best this much are other guesses at the same edges. */
const VOTER_IOU = 0.7;

/** As `suppressOverlaps`, but each box is the average of its near copies, which is truer and steadier than the best. */
export function mergeOverlaps<T extends Scored>(candidates: readonly T[], maxIou: number): T[] {
  return suppressOverlaps(candidates, maxIou).map((best) => {
    const voters = candidates.filter(
      ({ label, box }) => label === best.label && iou(box, best.box) >= Math.max(VOTER_IOU, maxIou),
    );
    const total = voters.reduce((sum, { confidence }) => sum + confidence, 0);
    const edge = (side: 0 | 1 | 2 | 3): number =>
      voters.reduce((sum, { box, confidence }) => sum + box[side] * confidence, 0) / total;
    return voters.length > 1 ? { ...best, box: [edge(0), edge(1), edge(2), edge(3)] } : best;
  });
}
