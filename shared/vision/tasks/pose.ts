import type { Keypoint } from '../../domain/detection.js';
import { type Letterbox, pointToPicture } from '../geometry/letterbox.js';
import type { Candidate } from '../layouts/layout.js';

/** The extra values are x, y and, in most models, a confidence for each keypoint. */
export function keypointsOf(
  { extra }: Candidate,
  valueCount: number,
  valuesPerKeypoint: number,
  frame: Letterbox,
): Keypoint[] {
  return Array.from({ length: valueCount / valuesPerKeypoint }, (_, index) => {
    const start = index * valuesPerKeypoint;
    return [...pointToPicture([extra(start), extra(start + 1)], frame), valuesPerKeypoint > 2 ? extra(start + 2) : 1];
  });
}
