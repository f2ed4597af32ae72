import { clamp } from '../../domain/box.js';
import type { Box } from '../../domain/detection.js';
import type { View } from './view.js';

// Boxes here are in shares of the picture, from 0 to 1.

const PATCH_SIDE = 16;
/** A rim of background makes a thing's outline count, as well as its inside. */
const RIM = 0.1;
/** Variance under about this is noise: two flat patches are alike, and a flat one is unlike any other. */
const NOISE_VARIANCE = 16;
/** Wind moves a camera by a pixel. */
const SHIFTS = [
  [0, 0],
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
] as const;

/** What lies under a box, at a fixed small size. */
export function patchOf({ grey, width, height }: View, [x1, y1, x2, y2]: Box, shiftX = 0, shiftY = 0): Uint8Array {
  const cellsAlong = (from: number, to: number, length: number, shift: number): [number, number][] => {
    const rim = Math.max(1, RIM * (to - from) * length);
    const [start, step] = [from * length - rim + shift, ((to - from) * length + 2 * rim) / PATCH_SIDE];
    return Array.from({ length: PATCH_SIDE }, (_, index) => {
      const first = clamp(Math.floor(start + index * step), 0, length - 1);
      return [first, clamp(Math.ceil(start + (index + 1) * step), first + 1, length)];
    });
  };
  const columns = cellsAlong(x1, x2, width, shiftX);
  const means = cellsAlong(y1, y2, height, shiftY).flatMap(([top, bottom]) =>
    columns.map(([left, right]) => {
      let sum = 0;
      for (let y = top; y < bottom; y++) for (let x = left; x < right; x++) sum += grey[y * width + x] ?? 0;
      return Math.round(sum / ((bottom - top) * (right - left)));
    }),
  );
  return Uint8Array.from(means);
}

/** 1 if the view shows the patch under the box, however it is lit; about 0 if it shows something else. */
export function likenessTo(patch: Uint8Array, view: View, box: Box): number {
  return Math.max(...SHIFTS.map(([x, y]) => correlation(patch, patchOf(view, box, x, y))));
}

export const likenessUnder = (box: Box, before: View, after: View): number =>
  likenessTo(patchOf(before, box), after, box);

function correlation(a: Uint8Array, b: Uint8Array): number {
  let [sumA, sumB, sumAA, sumBB, sumAB] = [0, 0, 0, 0, 0];
  a.forEach((p, index) => {
    const q = b[index] ?? 0;
    sumA += p;
    sumB += q;
    sumAA += p * p;
    sumBB += q * q;
    sumAB += p * q;
  });
  const spread = (products: number, p: number, q: number): number =>
    products / a.length - (p * q) / a.length ** 2 + NOISE_VARIANCE;
  return spread(sumAB, sumA, sumB) / Math.sqrt(spread(sumAA, sumA, sumA) * spread(sumBB, sumB, sumB));
}
