import { sha256 } from '../../util/hash.js';
import { cellsOf, medianOf, type View } from './view.js';

/** Grey levels. Neighbouring cells that differ by no more than this show no detail. */
const NOISE = 4;
/** A card is one colour but for its lettering, and a covered lens is a blur. The barest real view had 3% detail. */
const BLANK = { leastEvenShare: 0.85, mostDetailShare: 0.01 };
/** A blank picture darker than this may be only a night. */
const DARK_LEVEL = 40;
/** A night still has faint outlines: this share of neighbouring blocks, whose noise is averaged away, differ by this. */
const OUTLINES = { blockCells: 6, leastShare: 0.03, leastStep: 1 };
/** The margins are left out of the fingerprint, since a recorder goes on drawing its clock over a frozen picture. */
const MARGIN = 0.15;

/** What tells whether a camera sees anything. */
export interface Sight {
  readonly blankness?: 'blank' | 'dark';
  /** Sensor noise never lets two live stills share one. Absent when it is too dark for noise to show. */
  readonly fingerprint?: string;
}

/** A view in which the model has found something is never blank, however bare the rest of it is. */
export function sightOf(view: View, hasThings: boolean): Sight {
  const cells = cellsOf(view);
  const { grey, width, height } = cells;
  const median = medianOf(grey.length, (at) => grey[at] ?? 0);
  let [evenCount, detailCount] = [0, 0];
  for (let at = 0; at < grey.length; at++) {
    const level = grey[at] ?? 0;
    if (Math.abs(level - median) <= NOISE) evenCount++;
    if (Math.abs(level - (grey[at + width] ?? level)) > NOISE || Math.abs(level - (grey[at + 1] ?? level)) > NOISE)
      detailCount++;
  }
  const isBlank = evenCount >= BLANK.leastEvenShare * grey.length || detailCount <= BLANK.mostDetailShare * grey.length;

  const [left, top] = [Math.floor(MARGIN * width), Math.floor(MARGIN * height)];
  const middle = Buffer.concat(
    Array.from({ length: height - 2 * top }, (_, row) =>
      grey.subarray((top + row) * width + left, (top + row + 1) * width - left),
    ),
  );
  return {
    blankness: isBlank && !hasThings ? (median < DARK_LEVEL && hasOutlines(cells) ? 'dark' : 'blank') : undefined,
    fingerprint: middle.some((level) => level > 2 * DARK_LEVEL) ? sha256(middle).slice(0, 16) : undefined,
  };
}

function hasOutlines({ grey, width, height }: View): boolean {
  const { blockCells, leastShare, leastStep } = OUTLINES;
  const [columns, rows] = [Math.floor(width / blockCells), Math.floor(height / blockCells)];
  const means = new Float32Array(columns * rows).map((_, block) => {
    const corner = blockCells * (Math.floor(block / columns) * width + (block % columns));
    let sum = 0;
    for (let y = 0; y < blockCells; y++) for (let x = 0; x < blockCells; x++) sum += grey[corner + y * width + x] ?? 0;
    return sum / blockCells ** 2;
  });
  const steps = means.filter((mean, block) => Math.abs(mean - (means[block + columns] ?? mean)) >= leastStep);
  return steps.length >= leastShare * means.length;
}
