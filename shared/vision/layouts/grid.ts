import type { Size } from '../../domain/detection.js';

/** The usual detection heads, then those of P6 and P2 models. */
const STRIDE_SETS = [
  [8, 16, 32],
  [8, 16, 32, 64],
  [4, 8, 16, 32],
];

const cellsAt = (stride: number, { width, height }: Size): number =>
  Math.ceil(width / stride) * Math.ceil(height / stride);

/** The strides whose grids hold `cellCount` cells in all, if there are any. */
export function stridesFor(cellCount: number, input: Size): readonly number[] | undefined {
  return STRIDE_SETS.find((strides) => strides.reduce((sum, stride) => sum + cellsAt(stride, input), 0) === cellCount);
}

/** Cells are listed grid by grid, and row by row in each. */
export function cellAt(
  index: number,
  strides: readonly number[],
  input: Size,
): { column: number; row: number; stride: number } {
  let rest = index;
  for (const stride of strides) {
    const columns = Math.ceil(input.width / stride);
    if (rest < cellsAt(stride, input)) return { column: rest % columns, row: Math.floor(rest / columns), stride };
    rest -= cellsAt(stride, input);
  }
  throw new RangeError(`Cell ${index} lies outside the grids of a ${input.width} x ${input.height} input.`);
}
