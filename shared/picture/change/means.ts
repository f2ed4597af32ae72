import { clamp } from '../../domain/box.js';
import type { View } from './view.js';

/** A view is sampled hundreds of times, so its summed-area table is made once. */
const tables = new WeakMap<Uint8Array, Int32Array>();

/** The first pixel of each column of a grid, and the one after its last. They are kept, as fresh memory costs more. */
const [starts, ends] = [new Int32Array(64), new Int32Array(64)];

/** A rectangle of a view, given in pixels, as a square grid of mean levels, up to 64 a side. Outside the view, its edge repeats. */
export function meansOf(
  view: View,
  left: number,
  top: number,
  width: number,
  height: number,
  side: number,
): Uint8Array {
  const table = tableOf(view);
  const stride = view.width + 1;
  const [stepX, stepY] = [width / side, height / side];
  const means = new Uint8Array(side * side);
  for (let column = 0; column < side; column++) {
    const start = clamp(Math.floor(left + column * stepX), 0, view.width - 1);
    starts[column] = start;
    ends[column] = clamp(Math.ceil(left + (column + 1) * stepX), start + 1, view.width);
  }
  for (let row = 0, index = 0; row < side; row++) {
    const from = clamp(Math.floor(top + row * stepY), 0, view.height - 1);
    const to = clamp(Math.ceil(top + (row + 1) * stepY), from + 1, view.height);
    for (let column = 0; column < side; column++) {
      const start = starts[column] ?? 0;
      const end = ends[column] ?? 0;
      const below = (table[to * stride + end] ?? 0) - (table[to * stride + start] ?? 0);
      const above = (table[from * stride + end] ?? 0) - (table[from * stride + start] ?? 0);
      means[index++] = (below - above) / ((to - from) * (end - start)) + 0.5;
    }
  }
  return means;
}

/** Each entry is the sum of all levels above and to the left of it. */
function tableOf({ grey, width, height }: View): Int32Array {
  const known = tables.get(grey);
  if (known) return known;
  const table = new Int32Array((width + 1) * (height + 1));
  for (let y = 0; y < height; y++) {
    for (let x = 0, rowSum = 0, at = y * (width + 1) + 1; x < width; x++, at++) {
      rowSum += grey[y * width + x] ?? 0;
      table[at + width + 1] = (table[at] ?? 0) + rowSum;
    }
  }
  tables.set(grey, table);
  return table;
}
