import { clamp, isInBox, scaleBox, sizeOf } from '../../domain/box.js';
import type { Box } from '../../domain/detection.js';
import { MINUTE_MS } from '../../util/time.js';
import { isClockTick } from './clock.js';
import { type Region, regionsOf } from './regions.js';
import { cellsOf, exposed, gainBetween, isSameSize, medianOf, oncePerPair, type View } from './view.js';

// The loops over cells are plain ones, since `map` on a typed array is several times slower and makes garbage.

/** A cell has changed when it differs by this many grey levels, or by a multiple of a noisy picture's noise. */
const DIFFERENCE = { least: 8, noiseMultiple: 5, most: 20 };
/** On top of that it must differ by a multiple of its usual flicker. Leaves against the sky flicker by about 50. */
const FLICKER = { multiple: 3, most: 60 };
/** One still teaches a cell no more flicker than this, or a walker would blind the path for whoever comes next. */
const LESSON = { least: 10, flickerMultiple: 2.5 };
/** A square of cells that are all this much lighter, or all darker, is a body and no leaves, however its place flickers. */
const SOLIDS = [
  { side: 4, difference: 60 },
  { side: 8, difference: 25 },
];
/** The same for a far smaller figure, once it keeps still, as traffic does not. `aroundCells` tell it from leaves. */
const STANDING = { columns: 2, rows: 4, difference: 20, aroundCells: 10 };
/** With more flicker than this on average, a place has leaves or traffic. */
const RESTLESS_FLICKER = 3;
/** A change covers this many cells, plus a multiple of the usual speck. */
const AREA = { least: 2, speckMultiple: 3, most: 22 };
/** A far walker is no larger than a speck, but upright and almost alone. One of 60 pixels in 1080p is this many cells. */
const FIGURE = { leastCells: 8, leastRows: 5, leastAspect: 1.3, mostAlike: 3 };
/** Flicker and specks are averages over about this many stills. */
const LEARNING_STILLS = 10;
/** What was learnt fades over this long without a still, so a camera that sends on motion stays fully sensitive. */
const FADES_AFTER_MS = 2 * MINUTE_MS;
/** Flicker is kept in quarters of a grey level, so that a byte can hold a slow average. */
const QUARTERS = 4;

/** What a camera's latest stills were like, by which the next is told to have changed or not. */
export interface ChangeHistory {
  /** The cells of the last still that showed a change, so that a slow change adds up. */
  readonly reference: View;
  /** The cells of the last still. */
  readonly last: View;
  readonly atMs: number;
  /** How much each cell usually differs from one still to the next: leaves, water, compression. */
  readonly flicker: Uint8Array;
  /** The usual size, in cells, of a still's largest speck: rain, snow, insects. */
  readonly speckCells: number;
  /** The same, away from leaves and traffic, whose specks must not hide a visitor elsewhere. */
  readonly calmSpeckCells?: number;
  readonly learntStills: number;
}

export interface Changes {
  /** In shares of the picture. */
  readonly changes: readonly Box[];
  /** Something differs that is too small to be a change, or that was put down to flicker. */
  readonly hasSpecks: boolean;
  /** With this still learnt. */
  readonly history: ChangeHistory;
}

export function firstHistory(view: View, atMs: number): ChangeHistory {
  const cells = cellsOf(view);
  const flicker = new Uint8Array(cells.grey.length);
  return { reference: cells, last: cells, atMs, flicker, speckCells: 0, learntStills: 0 };
}

/** Where a view differs from the stills before it. Exposure, noise, a clock and whatever always moves there do not count. */
export function findChanges(before: ChangeHistory | undefined, view: View, atMs: number): Changes {
  const cells = cellsOf(view);
  if (!before || !isSameSize(cells, before.last)) {
    return { changes: [[0, 0, 1, 1]], hasSpecks: false, history: firstHistory(view, atMs) };
  }
  const trust = Math.max(0, 1 - Math.abs(atMs - before.atMs) / FADES_AFTER_MS);
  const { marks, isMuffled } = markChanges(before, cells, trust);
  const standing = isMuffled || marks.includes(1) ? markStanding(marks, before, cells) : [];
  const regions = regionsOf(marks, cells.width).filter(({ box }) => !isClockTick(scaleBox(box, 2), view));
  const calm = regions.filter((region) => flickerIn(region, before) <= RESTLESS_FLICKER);
  const { speckCells: usualSpeck, calmSpeckCells: usualCalmSpeck = usualSpeck } = before;
  const leastCellsOf = (region: Region): number =>
    Math.min(
      AREA.least + AREA.speckMultiple * trust * (calm.includes(region) ? usualCalmSpeck : usualSpeck),
      AREA.most,
    );
  const changes = regions
    .filter(
      (region) =>
        region.cellCount >= leastCellsOf(region) ||
        isLoneFigure(region, regions, calm.includes(region)) ||
        standing.some((at) => isInBox(at % cells.width, Math.floor(at / cells.width), region.box)),
    )
    .map(({ box }) => scaleBox(box, 1 / cells.width, 1 / cells.height));

  const learntStills = Math.min(before.learntStills + 1, LEARNING_STILLS);
  const learn = (usual: number, now: number): number => trust * (usual + (now - usual) / learntStills);
  const speckCells = largestSpeckOf(regions);
  const steps = stepsOf(before.last, cells);
  const flicker = new Uint8Array(steps.length);
  for (let at = 0; at < flicker.length; at++) {
    const usual = before.flicker[at] ?? 0;
    const limit = clamp(LESSON.flickerMultiple * usual, QUARTERS * LESSON.least, QUARTERS * FLICKER.most);
    flicker[at] = learn(usual, Math.min(QUARTERS * (steps[at] ?? 0), limit)) + 0.5;
  }
  return {
    changes,
    hasSpecks: speckCells > 0 || isMuffled,
    history: {
      reference: changes.length > 0 ? cells : before.reference,
      last: cells,
      atMs,
      flicker,
      speckCells: learn(usualSpeck, speckCells),
      calmSpeckCells: learn(usualCalmSpeck, largestSpeckOf(calm)),
      learntStills,
    },
  };
}

/**
 * Without this, a far walker would be learnt as a speck within a few steps. Rain makes many of one size. Where cells
 * flicker, as a slow walker's own do too, leaves make many of all sizes.
 */
function isLoneFigure({ box, cellCount }: Region, all: readonly Region[], isCalm: boolean): boolean {
  const { width, height } = sizeOf(box);
  return (
    cellCount >= FIGURE.leastCells &&
    height >= Math.max(FIGURE.leastRows, FIGURE.leastAspect * width) &&
    all.filter((other) => !isCalm || 2 * other.cellCount >= cellCount).length <= FIGURE.mostAlike
  );
}

const largestSpeckOf = (regions: readonly Region[]): number =>
  regions.reduce((most, { cellCount }) => (cellCount < AREA.most ? Math.max(most, cellCount) : most), 0);

/** In grey levels. */
function flickerIn({ box: [left, top, right, bottom] }: Region, { flicker, last: { width } }: ChangeHistory): number {
  let sum = 0;
  for (let y = top; y < bottom; y++) for (let x = left; x < right; x++) sum += flicker[y * width + x] ?? 0;
  return sum / QUARTERS / ((right - left) * (bottom - top));
}

/** Marks the figures that have come since the last change and not moved since the last still. Returns a cell of each. */
function markStanding(marks: Uint8Array, { reference, last }: ChangeHistory, cells: View): number[] {
  if (reference.grey === last.grey) return [];
  const { width, grey } = cells;
  const { columns, rows, difference, aroundCells } = STANDING;
  const [gain, lastGain] = [gainBetween(reference, cells), gainBetween(last, cells)];
  const signAt = (at: number): number => {
    const step = (grey[at] ?? NaN) - exposed(reference.grey[at] ?? 0, gain);
    const isStill =
      Math.abs(step) > difference &&
      Math.abs((grey[at] ?? 0) - exposed(last.grey[at] ?? 0, lastGain)) <= DIFFERENCE.least;
    return isStill ? Math.sign(step) : 0;
  };
  const figure = Array.from(
    { length: columns * rows },
    (_, nth) => (nth % columns) + width * Math.floor(nth / columns),
  );
  const offsetsTo = (count: number): number[] =>
    Array.from({ length: count + 2 * aroundCells }, (_, nth) => nth - aroundCells);
  const around = offsetsTo(rows).flatMap((y) => offsetsTo(columns).map((x) => ({ x, y })));
  const [beside, aboveOrBelow] = [
    around.filter(({ x }) => x < -columns || x >= 2 * columns),
    around.filter(({ y }) => y < -rows || y >= 2 * rows),
  ];
  const corners: number[] = [];
  for (let corner = 0; corner < grey.length; corner++) {
    const sign = signAt(corner);
    if (sign === 0 || (corner % width) + columns > width || !figure.every((offset) => signAt(corner + offset) === sign))
      continue;
    // Branches that rest in new places have left old ones all around, which have changed the other way. Traffic leaves only a line of such.
    const isOpposite = ({ x, y }: (typeof around)[number]): boolean => signAt(corner + y * width + x) === -sign;
    if (beside.some(isOpposite) && aboveOrBelow.some(isOpposite)) continue;
    for (const offset of figure) marks[corner + offset] = 1;
    corners.push(corner);
  }
  return corners;
}

/** The cells that have changed, and whether others would have but for their flicker. */
function markChanges(
  { reference, flicker }: ChangeHistory,
  cells: View,
  trust: number,
): { marks: Uint8Array; isMuffled: boolean } {
  const differences = differencesOf(reference, cells);
  // The median of a normal distribution's sizes is two thirds of its deviation.
  const noise = 1.5 * medianOf(differences.length, (at) => differences[at] ?? 0);
  const least = Math.min(Math.max(DIFFERENCE.least, DIFFERENCE.noiseMultiple * noise), DIFFERENCE.most);
  const flickerWeight = (FLICKER.multiple * trust) / QUARTERS;
  const marks = new Uint8Array(flicker.length);
  const muffled: number[] = [];
  for (let at = 0; at < marks.length; at++) {
    const difference = differences[at] ?? 0;
    marks[at] = Number(difference > least + flickerWeight * (flicker[at] ?? 0));
    if (!marks[at] && difference > DIFFERENCE.most) muffled.push(at);
  }
  if (muffled.length > 0) markSolids(marks, muffled, reference, cells);
  return { marks, isMuffled: muffled.length > 0 };
}

/** Passers-by raise a busy pavement's flicker as leaves would, and without this would in time hide each other. */
function markSolids(marks: Uint8Array, corners: readonly number[], before: View, after: View): void {
  const { width } = after;
  const gain = gainBetween(before, after);
  const stepAt = (at: number): number => (after.grey[at] ?? NaN) - exposed(before.grey[at] ?? 0, gain);
  for (const { side, difference } of SOLIDS) {
    const square = Array.from({ length: side ** 2 }, (_, nth) => (nth % side) + width * Math.floor(nth / side));
    for (const corner of corners) {
      const sign = Math.sign(stepAt(corner));
      const isSolid =
        (corner % width) + side <= width && square.every((offset) => sign * stepAt(corner + offset) > difference);
      if (isSolid) for (const offset of square) marks[corner + offset] = 1;
    }
  }
}

const differencesOf = oncePerPair((before, after) => {
  const gain = gainBetween(before, after);
  const differences = new Uint8Array(after.grey.length);
  for (let at = 0; at < differences.length; at++)
    differences[at] = Math.abs((after.grey[at] ?? 0) - exposed(before.grey[at] ?? 0, gain)) + 0.5;
  return differences;
});

const stepsOf = oncePerPair((before, after) => spread(differencesOf(before, after), after.width));

/** Each value becomes the largest beside it, since a leaf that moved here will next move next door. */
function spread(values: Uint8Array, columns: number): Uint8Array {
  const last = values.length - 1;
  const at = (index: number): number => values[index < 0 ? 0 : index > last ? last : index] ?? 0;
  const largest = new Uint8Array(values.length);
  for (let index = 0; index <= last; index++)
    largest[index] = Math.max(at(index), at(index - 1), at(index + 1), at(index - columns), at(index + columns));
  return largest;
}
