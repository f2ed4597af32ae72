import type { Box } from '../../domain/detection.js';
import type { View } from './view.js';

// Shares of the picture.
const MARGIN = 0.15;
const MAX_TEXT_HEIGHT = 0.08;
const MIN_TEXT_LENGTH = 0.1;

/** Mean difference between neighbouring pixels, in grey levels, along a row through letters. */
const MIN_STROKE_CONTRAST = 12;
/** Rounding to cells and JPEG ringing carry a change this many pixels beyond the letters. */
const SLACK = 3;

/**
 * Whether a change, in pixels of the view, lies within a line of text at the top or bottom.
 * When in doubt it says no, which costs only a needless look.
 */
export function isClockTick(change: Box, view: View): boolean {
  const [left, top, right, bottom] = change;
  const { width, height } = view;
  if (bottom > MARGIN * height && top < (1 - MARGIN) * height) return false;
  const length = Math.round(MIN_TEXT_LENGTH * width);
  // The rest of the date may lie on either side.
  const stretches = [
    [left - length, right],
    [left, right + length],
  ] as const;
  return stretches.some(([from, to]) => from >= 0 && to <= width && isInText(top, bottom, view, from, to));
}

function isInText(top: number, bottom: number, { grey, width, height }: View, from: number, to: number): boolean {
  const contrastOf = (row: number): number => {
    if (row < 0 || row >= height) return 0;
    let sum = 0;
    for (let at = row * width + from + 1; at < row * width + to; at++)
      sum += Math.abs((grey[at] ?? 0) - (grey[at - 1] ?? 0));
    return sum / (to - from);
  };
  const contrasts = Array.from({ length: bottom - top }, (_, index) => contrastOf(top + index));
  const peak = Math.max(...contrasts);
  if (peak < MIN_STROKE_CONTRAST) return false;

  // Text is a band of rows far busier than those above and below it.
  let first = top + contrasts.indexOf(peak);
  let last = first;
  while (contrastOf(first - 1) > 0.4 * peak) first--;
  while (contrastOf(last + 1) > 0.4 * peak) last++;
  return last - first < MAX_TEXT_HEIGHT * height && top >= first - SLACK && bottom <= last + 1 + SLACK;
}
