import { clamp } from '../../domain/box.js';
import type { Box, Mask } from '../../domain/detection.js';
import { mix, neighbours } from '../../picture/bilinear.js';
import { boxToPicture, type Letterbox } from '../geometry/letterbox.js';
import type { Candidate } from '../layouts/layout.js';
import type { Output } from '../onnx/session.js';

/** As Ultralytics' full-resolution masks: weigh the prototypes, enlarge, crop to the box, keep what is above zero. */
export function maskOf(candidate: Candidate, prototypes: Output, frame: Letterbox): Mask {
  const [, , rows = 1, columns = 1] = prototypes.shape;
  const ratio = columns / frame.input.width;
  const [x1, y1, x2, y2] = candidate.box;
  // Enlarging reads up to two coarse pixels beyond the box.
  const coarse = weigh(prototypes, candidate, [x1 * ratio - 2, y1 * ratio - 2, x2 * ratio + 2, y2 * ratio + 2]);

  // Padding is not part of the picture.
  const across = (x: number): number => clamp(Math.ceil(x), frame.left, frame.left + frame.scaled.width);
  const down = (y: number): number => clamp(Math.ceil(y), frame.top, frame.top + frame.scaled.height);
  const region: Box = [across(x1), down(y1), across(x2), down(y2)];
  const [width, height] = [Math.max(0, region[2] - region[0]), Math.max(0, region[3] - region[1])];

  const data = new Uint8Array(width * height);
  const sources = Array.from({ length: width }, (_, x) => neighbours(region[0] + x, ratio, columns));
  for (let y = 0; y < height; y++) {
    const [above, below, share] = neighbours(region[1] + y, ratio, rows);
    sources.forEach(([left, right, sideways], x) => {
      const upper = mix(coarse[above * columns + left], coarse[above * columns + right], sideways);
      const lower = mix(coarse[below * columns + left], coarse[below * columns + right], sideways);
      data[y * width + x] = Number(mix(upper, lower, share) > 0);
    });
  }
  return { width, height, data, box: boxToPicture(region, frame) };
}

function weigh(
  { data, shape: [, count = 0, rows = 0, columns = 0] }: Output,
  { extra }: Candidate,
  box: Box,
): Float32Array {
  const sums = new Float32Array(rows * columns);
  const [left, right] = [Math.max(0, Math.ceil(box[0])), Math.min(box[2], columns)];
  const [top, bottom] = [Math.max(0, Math.ceil(box[1])), Math.min(box[3], rows)];
  for (let prototype = 0; prototype < count; prototype++) {
    const weight = extra(prototype);
    for (let y = top; y < bottom; y++) {
      for (let at = y * columns + left; at < y * columns + right; at++) {
        sums[at] = (sums[at] ?? 0) + weight * (data[prototype * sums.length + at] ?? 0);
      }
    }
  }
  return sums;
}
