import { isInBox } from '../../domain/box.js';
import type { Box } from '../../domain/detection.js';
import { meansOf } from './means.js';
import type { View } from './view.js';

// Boxes here are in shares of the picture, from 0 to 1. A likeness is 1 for the same pattern however it is lit, and
// about 0 for another.

const PATCH_SIDE = 16;
/** A rim of background makes a thing's outline count, as well as its inside. */
const RIM = 0.1;
/** Variance under about this is noise: two flat patches are alike, and a flat one is unlike any other. */
const NOISE_VARIANCE = 16;
/** This much alike, no shift can do better by an amount that matters. */
const SAME_LIKENESS = 0.98;
/** Wind moves a camera by a pixel. */
const SHIFTS = [
  [0, 0],
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
] as const;
const NEIGHBOURS = [-1, 0, 1].flatMap((x) => [-1, 0, 1].flatMap((y) => (x || y ? [[x, y] as const] : [])));

/** What lies under a box, at a fixed small size. */
export function patchOf(view: View, [x1, y1, x2, y2]: Box, shiftX = 0, shiftY = 0): Uint8Array {
  const { width, height } = view;
  const [rimX, rimY] = [Math.max(1, RIM * (x2 - x1) * width), Math.max(1, RIM * (y2 - y1) * height)];
  const [left, top] = [x1 * width - rimX + shiftX, y1 * height - rimY + shiftY];
  return meansOf(view, left, top, (x2 - x1) * width + 2 * rimX, (y2 - y1) * height + 2 * rimY, PATCH_SIDE);
}

/** How much the view shows the patch under the box. What lies under `occluders` is left out. */
export function likenessTo(patch: Uint8Array, view: View, box: Box, occluders: readonly Box[] = []): number {
  const isVisible = visibleCells(box, occluders);
  let best = -1;
  for (const [x, y] of SHIFTS) {
    best = Math.max(best, correlation(patch, patchOf(view, box, x, y), isVisible));
    if (best >= SAME_LIKENESS) break;
  }
  return best;
}

export const likenessUnder = (box: Box, before: View, after: View, occluders?: readonly Box[]): number =>
  likenessTo(patchOf(before, box), after, box, occluders);

/** The middling likeness of the eight places around a box, which is what light and weather alone have done. */
export function likenessAround([x1, y1, x2, y2]: Box, before: View, after: View): number {
  // A place that would be outside the picture is taken from the other side, one further on.
  const offset = (step: number, from: number, to: number): number => {
    const [stride, middle] = [(1 + 2 * RIM) * step * (to - from), (from + to) / 2];
    return Math.abs(middle + stride - 0.5) < 0.5 ? stride : -2 * stride;
  };
  const likenesses = NEIGHBOURS.flatMap(([x, y]) => {
    const [across, down] = [offset(x, x1, x2), offset(y, y1, y2)];
    const box: Box = [
      Math.max(0, x1 + across),
      Math.max(0, y1 + down),
      Math.min(1, x2 + across),
      Math.min(1, y2 + down),
    ];
    const isInPicture = box[2] - box[0] > (x2 - x1) / 4 && box[3] - box[1] > (y2 - y1) / 4;
    return isInPicture ? [likenessUnder(box, before, after)] : [];
  });
  return likenesses.sort((a, b) => a - b)[likenesses.length >> 1] ?? 1;
}

function visibleCells([x1, y1, x2, y2]: Box, occluders: readonly Box[]): boolean[] | undefined {
  if (occluders.length === 0) return undefined;
  const along = (index: number): number => ((index + 0.5) / PATCH_SIDE) * (1 + 2 * RIM) - RIM;
  return Array.from({ length: PATCH_SIDE ** 2 }, (_, index) => {
    const [x, y] = [x1 + along(index % PATCH_SIDE) * (x2 - x1), y1 + along(Math.floor(index / PATCH_SIDE)) * (y2 - y1)];
    return !occluders.some((occluder) => isInBox(x, y, occluder));
  });
}

export function correlation(
  a: Uint8Array,
  b: Uint8Array,
  isVisible?: readonly boolean[],
  noiseVariance = NOISE_VARIANCE,
): number {
  let [count, sumA, sumB, sumAA, sumBB, sumAB] = [0, 0, 0, 0, 0, 0];
  for (let index = 0; index < a.length; index++) {
    if (isVisible?.[index] === false) continue;
    const p = a[index] ?? 0;
    const q = b[index] ?? 0;
    count++;
    sumA += p;
    sumB += q;
    sumAA += p * p;
    sumBB += q * q;
    sumAB += p * q;
  }
  if (count === 0) return 1;
  const spread = (products: number, p: number, q: number): number =>
    products / count - (p * q) / count ** 2 + noiseVariance;
  return spread(sumAB, sumA, sumB) / Math.sqrt(spread(sumAA, sumA, sumA) * spread(sumBB, sumB, sumB) || 1);
}
