import { centreOf, isInBox, sizeOf } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { correlation } from '../picture/change/likeness.js';
import { meansOf } from '../picture/change/means.js';
import type { View } from '../picture/change/view.js';
import { ANY_THING } from './numbers.js';

// A thing's surroundings are a coarse grid over twice its box. The middle quarter of the cells is the box itself.

const SIDE = 8;
const CELLS = Array.from({ length: SIDE ** 2 }, (_, index) => {
  // From the middle of the box, in its widths and heights.
  const [across, down] = [(2 * (index % SIDE) + 1) / SIDE - 1, (2 * Math.floor(index / SIDE) + 1) / SIDE - 1];
  const distance = Math.max(Math.abs(across), Math.abs(down));
  return { index, across, down, isInside: distance < 0.5, isBeside: distance > 0.5 && distance < 0.75 };
});

export function surroundingsOf(view: View, box: Box): Uint8Array {
  const [[x, y], { width, height }] = [centreOf(box), sizeOf(box)];
  const [left, top] = [(x - width) * view.width, (y - height) * view.height];
  return meansOf(view, left, top, 2 * width * view.width, 2 * height * view.height, SIDE);
}

/** What has become of a box and the ground around it. Each figure is a share, from 0 to 1. */
export interface Comparison {
  /** How much the pattern around the box has changed. */
  readonly changeAround: number;
  /** The cells beside the box that are as they were. None are, under glare or in the dark. */
  readonly sameBeside: number;
  /** The cells of the box that are as they were. */
  readonly sameInside: number;
  /** The cells of the box that now look like the nearest ground beside it. */
  readonly groundInside: number;
}

/** Cells under `covers`, and those outside the picture, are left out. */
export function compareSurroundings(before: Uint8Array, view: View, box: Box, covers: readonly Box[]): Comparison {
  const now = surroundingsOf(view, box);
  const [[x, y], { width, height }] = [centreOf(box), sizeOf(box)];
  const visible = CELLS.filter(({ across, down }) => {
    const [cellX, cellY] = [x + across * width, y + down * height];
    return isInBox(cellX, cellY, [0, 0, 1, 1]) && !covers.some((cover) => isInBox(cellX, cellY, cover));
  });
  const around = visible.filter(({ isInside }) => !isInside);
  const beside = visible.filter(({ isBeside }) => isBeside);
  const inside = visible.filter(({ isInside }) => isInside);

  const gains = around.map(({ index }) => ((now[index] ?? 0) + 1) / ((before[index] ?? 0) + 1)).sort((a, b) => a - b);
  const gain = gains[gains.length >> 1] ?? 1;
  const isAlike = (nowIndex: number, beforeIndex: number): boolean =>
    isWithinExposure(gain) &&
    Math.abs((now[nowIndex] ?? 0) / gain - (before[beforeIndex] ?? 0)) <= ANY_THING.foregroundLevel;
  const isGround = (cell: (typeof CELLS)[number]): boolean =>
    beside.some(
      ({ index, across, down }) => (across === cell.across || down === cell.down) && isAlike(cell.index, index),
    );
  const shareOf = (cells: typeof CELLS, test: (cell: (typeof CELLS)[number]) => boolean): number =>
    cells.filter(test).length / (cells.length || 1);
  const isAround = CELLS.map((cell) => around.includes(cell));
  return {
    changeAround: 1 - correlation(before, now, isAround),
    sameBeside: shareOf(beside, ({ index }) => isAlike(index, index)),
    sameInside: shareOf(inside, ({ index }) => isAlike(index, index)),
    groundInside: shareOf(inside, isGround),
  };
}

/** A pattern says nothing of its brightness, so glare and darkness would pass for any even ground without this. */
export const isWithinExposure = (gain: number): boolean => Math.abs(Math.log(gain)) <= Math.log(ANY_THING.mostGain);
