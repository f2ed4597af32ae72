import type { Box } from '../domain/detection.js';
import { exposed, gainBetween, stretched, type View } from '../picture/change/view.js';
import { TRACKING } from './numbers.js';

interface Exceptions {
  /** Where something is on the move, which must not become part of the background. */
  readonly moving: readonly Box[];
  /** Where something stood until now. Its image there would hide its return from a camera that sends only on motion. */
  readonly vacated: readonly Box[];
}

/** Fades a view into the background, by the time that has passed. */
export function absorb(stored: View, view: View, elapsedMs: number, { moving, vacated }: Exceptions): View {
  const { width, height } = view;
  const background = stretched(stored, view);
  const gain = gainBetween(background, view);
  const share = Math.min(1, elapsedMs / TRACKING.absorbMs);
  const [levels, steps] = [new Uint8Array(256), new Int16Array(2 * 256)];
  for (let level = 0; level < levels.length; level++) {
    levels[level] = exposed(level, gain) + 0.5;
    // Rounded away from zero, or small steps would never add up.
    steps[256 + level] = Math.ceil(share * level);
    steps[256 - level] = -Math.ceil(share * level);
  }
  const [before, grey] = [new Uint8Array(width * height), new Uint8Array(width * height)];
  const [old, fresh] = [background.grey, view.grey];
  for (let at = 0; at < grey.length; at++) {
    const level = levels[old[at] ?? 0] ?? 0;
    before[at] = level;
    grey[at] = level + (steps[256 + (fresh[at] ?? 0) - level] ?? 0);
  }
  const copy = (source: Uint8Array, [x1, y1, x2, y2]: Box): void => {
    for (let y = Math.floor(y1 * height); y < Math.min(height, y2 * height); y++) {
      const from = y * width + Math.floor(x1 * width);
      grey.set(source.subarray(from, y * width + Math.ceil(x2 * width)), from);
    }
  };
  for (const box of vacated) copy(view.grey, box);
  for (const box of moving) copy(before, box);
  return { width, height, grey };
}
