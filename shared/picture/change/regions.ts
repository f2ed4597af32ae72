import type { Box } from '../../domain/detection.js';

/** Marked cells this near each other are one region. */
const REACH = 2;

export interface Region {
  /** In cells. */
  readonly box: Box;
  readonly cellCount: number;
}

/** The groups of marked cells in a grid. The marks are used up. */
export function regionsOf(marks: Uint8Array, columns: number): Region[] {
  const rows = marks.length / columns;
  const regions: Region[] = [];
  for (let seed = marks.indexOf(1); seed >= 0; seed = marks.indexOf(1, seed)) {
    const members = [seed];
    marks[seed] = 0;
    let [left, top, right, bottom] = [columns, rows, 0, 0];
    for (const member of members) {
      const x = member % columns;
      const y = (member - x) / columns;
      left = Math.min(left, x);
      top = Math.min(top, y);
      right = Math.max(right, x + 1);
      bottom = Math.max(bottom, y + 1);
      for (let row = Math.max(0, y - REACH); row <= Math.min(rows - 1, y + REACH); row++) {
        for (let column = Math.max(0, x - REACH); column <= Math.min(columns - 1, x + REACH); column++) {
          if (marks[row * columns + column]) members.push(row * columns + column);
          marks[row * columns + column] = 0;
        }
      }
    }
    regions.push({ box: [left, top, right, bottom], cellCount: members.length });
  }
  return regions;
}
