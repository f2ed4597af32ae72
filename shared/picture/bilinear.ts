import { clamp } from '../domain/box.js';
import type { Size } from '../domain/detection.js';
import type { Pixels } from './picture.js';

/** The two source pixels that a target pixel lies between, and how near it is to the second. */
export function neighbours(
  target: number,
  ratio: number,
  length: number,
): [first: number, second: number, share: number] {
  const position = clamp((target + 0.5) * ratio - 0.5, 0, length - 1);
  const first = Math.floor(position);
  return [first, Math.min(first + 1, length - 1), position - first];
}

export const mix = (a = 0, b = 0, share: number): number => a + (b - a) * share;

/** OpenCV's INTER_LINEAR. Unlike sharp, it does not average over the pixels that it skips. */
export function resizeLikeOpenCv(source: Pixels, { width, height }: Size): Pixels {
  const columns = Array.from({ length: width }, (_, x) => neighbours(x, source.width / width, source.width));
  const data = Buffer.alloc(3 * width * height);
  let target = 0;
  for (let y = 0; y < height; y++) {
    const [above, below, down] = neighbours(y, source.height / height, source.height);
    const [upper, lower] = [
      source.data.subarray(3 * above * source.width),
      source.data.subarray(3 * below * source.width),
    ];
    for (const [left, right, across] of columns) {
      for (let channel = 0; channel < 3; channel++) {
        const [a, b] = [3 * left + channel, 3 * right + channel];
        data[target++] = Math.round(mix(mix(upper[a], upper[b], across), mix(lower[a], lower[b], across), down));
      }
    }
  }
  return { width, height, data };
}
