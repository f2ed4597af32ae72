import { clamp } from '../../domain/box.js';
import type { View } from './view.js';

/** A view is sampled hundreds of times, so its summed-area table is made once. */
const tables = new WeakMap<Uint8Array, Uint32Array>();

/** A rectangle of a view, given in pixels, as a square grid of mean levels. Outside the view, its edge repeats. */
export function meansOf(
  view: View,
  left: number,
  top: number,
  width: number,
  height: number,
  side: number,
): Uint8Array {
  const [table, stride] = [tableOf(view), view.width + 1];
  const [columns, rows] = [spansOf(left, width, side, view.width), spansOf(top, height, side, view.height)];
  const means = new Uint8Array(side * side);
  for (let row = 0, index = 0; row < side; row++) {
    const from = rows[2 * row] ?? 0;
    const to = rows[2 * row + 1] ?? 0;
    for (let column = 0; column < side; column++) {
      const start = columns[2 * column] ?? 0;
      const end = columns[2 * column + 1] ?? 0;
      const below = (table[to * stride + end] ?? 0) - (table[to * stride + start] ?? 0);
      const above = (table[from * stride + end] ?? 0) - (table[from * stride + start] ?? 0);
      means[index++] = (below - above) / ((to - from) * (end - start)) + 0.5;
    }
  }
  return means;
}

/** For each of `count` equal parts of a stretch: its first pixel, and the one after its last. */
function spansOf(start: number, length: number, count: number, limit: number): number[] {
  const step = length / count;
  const spans = [];
  for (let index = 0; index < count; index++) {
    const from = clamp(Math.floor(start + index * step), 0, limit - 1);
    spans.push(from, clamp(Math.ceil(start + (index + 1) * step), from + 1, limit));
  }
  return spans;
}

/** Each entry is the sum of all levels above and to the left of it. */
function tableOf({ grey, width, height }: View): Uint32Array {
  const known = tables.get(grey);
  if (known) return known;
  const table = new Uint32Array((width + 1) * (height + 1));
  for (let y = 0; y < height; y++) {
    for (let x = 0, rowSum = 0, at = y * (width + 1) + 1; x < width; x++, at++) {
      rowSum += grey[y * width + x] ?? 0;
      table[at + width + 1] = (table[at] ?? 0) + rowSum;
    }
  }
  tables.set(grey, table);
  return table;
}
