import { boxAround, centreOf, sizeOf } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { TRACKING } from './numbers.js';

/** A part of the view that a rule watches: its zones taken together, less those it ignores, within its sizes. */
export interface Zone {
  /** The same for as long as its shape is. */
  readonly id: string;
  readonly contains: (box: Box) => boolean;
}

/** It is outside by more than the detector's wobble, so what stops on the edge does not keep leaving. */
export function isWellOutside(zone: Zone, box: Box): boolean {
  const [[x, y], { width, height }] = [centreOf(box), sizeOf(box)];
  const wobbled = [TRACKING.wobbleShare, -TRACKING.wobbleShare].flatMap((share) => [
    boxAround(x + share * width, y, width, height),
    boxAround(x, y + share * height, width, height),
    boxAround(x, y, (1 + share) * width, (1 + share) * height),
  ]);
  return ![box, ...wobbled].some(zone.contains);
}
