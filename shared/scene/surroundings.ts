import { centreOf, isInBox, sizeOf } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { correlation, patchOf } from '../picture/change/likeness.js';
import { meansOf } from '../picture/change/means.js';
import type { View } from '../picture/change/view.js';
import { ANY_THING } from './numbers.js';
import type { Thing } from './scene.js';
import type { Still } from './still.js';

// A coarse grid lies over twice a thing's box. Its middle cells are the box, and the others are the surroundings.

const SIDE = 8;
const GRID = Array.from({ length: SIDE ** 2 }, (_, index) => {
  // From the middle of the box, in its widths and heights.
  const [across, down] = [(2 * (index % SIDE) + 1) / SIDE - 1, (2 * Math.floor(index / SIDE) + 1) / SIDE - 1];
  return { index, across, down, distance: Math.max(Math.abs(across), Math.abs(down)) };
});
const INSIDE = GRID.filter(({ distance }) => distance < 0.5);
const AROUND = GRID.filter(({ distance }) => distance > 0.5);

/** For a cell beside the box: the next one outwards. */
function indexBeyond(index: number): number {
  const outwards = (line: number): number => (line === 1 ? -1 : line === SIDE - 2 ? 1 : 0);
  return index + outwards(index % SIDE) + SIDE * outwards(Math.floor(index / SIDE));
}

function gridOf(view: View, box: Box): Uint8Array {
  const [[x, y], { width, height }] = [centreOf(box), sizeOf(box)];
  const [left, top] = [(x - width) * view.width, (y - height) * view.height];
  return meansOf(view, left, top, 2 * width * view.width, 2 * height * view.height, SIDE);
}

export function surroundingsOf(view: View, box: Box): Uint8Array {
  const grid = gridOf(view, box);
  return new Uint8Array(AROUND.map(({ index }) => grid[index] ?? 0));
}

/** How much the pattern around a thing has changed since it was last detected. */
export const changeAroundThing = ({ surroundings, last }: Thing, view: View): number =>
  1 - correlation(surroundings, surroundingsOf(view, last.box));

/** What has become of a thing's place and the ground beside it. Each figure is a share of cells, from 0 to 1. */
export interface Comparison {
  /** Beside the box, and showing the ground as it was. None are, under glare or in the dark. */
  readonly sameBeside: number;
  /** In the box, and as they were. */
  readonly sameInside: number;
  /** In the box, and now like the ground beside it in their row or column. */
  readonly groundInside: number;
}

/** Cells under `occluders`, and those outside the picture, say nothing of the ground and are left out. */
export function comparePlace(
  { surroundings, patch, last: { box } }: Thing,
  still: Still,
  occluders: readonly Box[],
): Comparison {
  const grid = gridOf(still.view, box);
  const [[x, y], { width, height }] = [centreOf(box), sizeOf(box)];
  const isVisible = ({ across, down }: (typeof GRID)[number]): boolean => {
    const [cellX, cellY] = [x + across * width, y + down * height];
    return isInBox(cellX, cellY, [0, 0, 1, 1]) && !occluders.some((occluder) => isInBox(cellX, cellY, occluder));
  };
  const around = AROUND.map((cell, nth) => ({
    ...cell,
    before: surroundings[nth] ?? 0,
    now: grid[cell.index] ?? 0,
  })).filter(isVisible);
  const beside = around.filter(({ distance }) => distance < 0.75);
  const gain = around.map(({ before, now }) => (now + 1) / (before + 1)).sort((a, b) => a - b)[around.length >> 1] ?? 1;
  const isOnlyExposureChange = isExposure(gain, still);
  const isAlike = (now = 0, before = 0): boolean =>
    isOnlyExposureChange && Math.abs(now / gain - before) <= ANY_THING.foregroundLevel;
  const shareOf = <T>(cells: readonly T[], test: (cell: T, index: number) => boolean): number =>
    cells.filter(test).length / (cells.length || 1);
  // A box that was a little too small has left a strip of the thing beside it. That now shows the ground further out.
  const showsGroundBeyond = ({ index, now }: (typeof around)[number]): boolean => {
    const beyond = around.find((cell) => cell.index === indexBeyond(index));
    return beyond !== undefined && isAlike(beyond.now, beyond.before) && isAlike(now, beyond.before);
  };
  return {
    sameBeside: shareOf(beside, (cell) => isAlike(cell.now, cell.before) || showsGroundBeyond(cell)),
    sameInside: shareOf([...patchOf(still.view, box)], (level, index) => isAlike(level, patch[index])),
    groundInside: shareOf(INSIDE.filter(isVisible), ({ index, across, down }) =>
      beside.some(
        (ground) => (ground.across === across || ground.down === down) && isAlike(grid[index], ground.before),
      ),
    ),
  };
}

/**
 * Whether a place is only exposed otherwise, by itself a little or with the whole still. A pattern says nothing of
 * its brightness, so without this glare and darkness would pass for any even ground.
 */
export function isExposure(gain: number, still: Still): boolean {
  const isWithin = (ratio: number, most: number): boolean => ratio <= most && ratio >= 1 / most;
  const { place, whole } = ANY_THING.mostGain;
  return isWithin(gain, place) || (isWithin(still.gain, whole) && isWithin(gain / still.gain, place));
}
