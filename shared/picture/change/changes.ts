import { scaleBox } from '../../domain/box.js';
import type { Box } from '../../domain/detection.js';
import { isClockTick } from './clock.js';
import type { View } from './view.js';

/** Pixels are compared in cells of 2 x 2, which halves the noise. */
const CELL = 2;
/** A cell has changed when it differs by this many grey levels, and by this many times the picture's own noise. */
const MIN_DIFFERENCE = 6;
const NOISE_MULTIPLE = 5;
/** However noisy the picture, a difference this large is a change. It also catches a picture that changed all over. */
const MAX_DIFFERENCE = 20;
/** Changed cells this near each other are one region. */
const REACH = 2;

/** Where two views differ, in shares of the picture. Exposure, sensor noise and a clock in a corner do not count. */
export function findChanges(before: View, after: View): Box[] {
  if (before.width !== after.width || before.height !== after.height) return [[0, 0, 1, 1]];
  const differences = differencesOf(cellsOf(before), cellsOf(after));
  // The median of a normal distribution's sizes is two thirds of its deviation.
  const noise = 1.5 * median(differences);
  const threshold = Math.min(Math.max(MIN_DIFFERENCE, NOISE_MULTIPLE * noise), MAX_DIFFERENCE);

  return regionsOver(threshold, differences, after.width / CELL)
    .map((cells) => scaleBox(cells, CELL))
    .filter((pixels) => !isClockTick(pixels, before, after))
    .map((pixels) => scaleBox(pixels, 1 / after.width, 1 / after.height));
}

function cellsOf({ grey, width, height }: View): Float32Array {
  const cells = new Float32Array((width * height) / CELL ** 2);
  let cell = 0;
  for (let y = 0; y < height; y += CELL) {
    for (let at = y * width; at < (y + 1) * width; at += CELL) {
      cells[cell++] =
        ((grey[at] ?? 0) + (grey[at + 1] ?? 0) + (grey[at + width] ?? 0) + (grey[at + width + 1] ?? 0)) / 4;
    }
  }
  return cells;
}

/** After matching the exposures, by the gain that most cells agree on. */
function differencesOf(before: Float32Array, after: Float32Array): Float32Array {
  const gain = median(before.map((value, index) => ((after[index] ?? 0) + 1) / (value + 1)));
  return before.map((value, index) => Math.abs((after[index] ?? 0) + 1 - Math.min(256, gain * (value + 1))));
}

/** The median of every seventh value, which is as good as the true one and far quicker. */
function median(values: Float32Array): number {
  const sample = Float32Array.from({ length: Math.ceil(values.length / 7) }, (_, index) => values[7 * index] ?? 0);
  return sample.sort()[sample.length >> 1] ?? 0;
}

/** The bounds of each group of changed cells. One faint cell alone is noise. */
function regionsOver(threshold: number, differences: Float32Array, columns: number): Box[] {
  const rows = differences.length / columns;
  const isOpen = Uint8Array.from(differences, (difference) => Number(difference > threshold));
  const regions: Box[] = [];
  for (let seed = isOpen.indexOf(1); seed >= 0; seed = isOpen.indexOf(1, seed)) {
    const members = [seed];
    isOpen[seed] = 0;
    let [left, top, right, bottom] = [columns, rows, 0, 0];
    for (const member of members) {
      const [x, y] = [member % columns, Math.floor(member / columns)];
      [left, top, right, bottom] = [
        Math.min(left, x),
        Math.min(top, y),
        Math.max(right, x + 1),
        Math.max(bottom, y + 1),
      ];
      for (let row = Math.max(0, y - REACH); row <= Math.min(rows - 1, y + REACH); row++) {
        for (let column = Math.max(0, x - REACH); column <= Math.min(columns - 1, x + REACH); column++) {
          if (isOpen[row * columns + column]) members.push(row * columns + column);
          isOpen[row * columns + column] = 0;
        }
      }
    }
    if (members.length > 1 || (differences[seed] ?? 0) > 2 * threshold) regions.push([left, top, right, bottom]);
  }
  return regions;
}
