import { scaleBox, sizeOf } from '../../domain/box.js';
import type { Box } from '../../domain/detection.js';
import { regionsOf } from './regions.js';
import { exposed, gainBetween, isSameSize, type View } from './view.js';

/** A figure's cells have changed by this many grey levels, and by as many more than those this far to either side. */
const CONTRAST = { levels: 20, asideCells: 4 };
const SHAPE = { leastCells: 6, leastRows: 4, leastAspect: 1.3 };
const MOST_FIGURES = 3;

/**
 * The narrow, upright changes between two views in cells, the largest first. Light changes whole areas, and a far walker
 * within one is otherwise lost in it. Boxes are in shares of the picture.
 */
export function figuresIn(before: View, after: View): Box[] {
  if (!isSameSize(before, after)) return [];
  const { width, height, grey } = after;
  const { levels, asideCells } = CONTRAST;
  const gain = gainBetween(before, after);
  const stepAt = (at: number): number => (grey[at] ?? 0) - exposed(before.grey[at] ?? 0, gain);
  const marks = new Uint8Array(grey.length);
  for (let at = 0; at < marks.length; at++) {
    const step = stepAt(at);
    if (Math.abs(step) < levels) continue;
    const left = step - (at % width >= asideCells ? stepAt(at - asideCells) : 0);
    const right = step - ((at % width) + asideCells < width ? stepAt(at + asideCells) : 0);
    marks[at] = Number(left * right > 0 && Math.min(Math.abs(left), Math.abs(right)) > levels);
  }
  return regionsOf(marks, width)
    .filter(({ box, cellCount }) => {
      const size = sizeOf(box);
      return cellCount >= SHAPE.leastCells && size.height >= Math.max(SHAPE.leastRows, SHAPE.leastAspect * size.width);
    })
    .sort((a, b) => b.cellCount - a.cellCount)
    .slice(0, MOST_FIGURES)
    .map(({ box }) => scaleBox(box, 1 / width, 1 / height));
}
