import { boxAround, centreOf, sizeOf } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { TRACKING } from './numbers.js';

/** A part of the view that a rule watches: its zones taken together, less those it ignores, within its sizes. */
export interface Zone {
  /** The same for as long as its shape is. */
  readonly id: string;
  readonly contains: (box: Box) => boolean;
}

/** How a box may wobble: sideways, up or down, and in size. */
const WOBBLES = [
  [0, 0, 0],
  [1, 0, 0],
  [-1, 0, 0],
  [0, 1, 0],
  [0, -1, 0],
  [0, 0, 1],
  [0, 0, -1],
] as const;

/** It is outside by more than the detector's wobble, so what stops on the edge does not keep leaving. */
export function isWellOutside(zone: Zone, box: Box): boolean {
  const [[x, y], { width, height }] = [centreOf(box), sizeOf(box)];
  const share = TRACKING.wobbleShare;
  return !WOBBLES.some(([across, down, growth]) => {
    const scale = 1 + growth * share;
    return zone.contains(
      boxAround(x + across * share * width, y + down * share * height, scale * width, scale * height),
    );
  });
}
