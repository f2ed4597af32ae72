import type { Box } from '../domain/detection.js';
import { exposed, gainBetween, stretched, type View } from '../picture/change/view.js';
import { TRACKING } from './numbers.js';

/** Fades a view into the background by the time that has passed, but for the boxes that go in at once, or never. */
export function absorb(stored: View, view: View, elapsedMs: number, boxes: Record<'atOnce' | 'never', Box[]>): View {
  const { width, height } = view;
  const background = stretched(stored, view);
  const gain = gainBetween(background, view);
  const share = Math.min(1, elapsedMs / TRACKING.absorbMs);
  const levels = Uint8Array.from({ length: 256 }, (_, level) => exposed(level, gain) + 0.5);
  // Rounded away from zero, or small steps would never add up.
  const steps = Int16Array.from(
    { length: 512 },
    (_, at) => Math.sign(at - 256) * Math.ceil(share * Math.abs(at - 256)),
  );
  const [before, grey] = [new Uint8Array(width * height), new Uint8Array(width * height)];
  for (let at = 0; at < grey.length; at++) {
    const level = (before[at] = levels[background.grey[at] ?? 0] ?? 0);
    grey[at] = level + (steps[256 + (view.grey[at] ?? 0) - level] ?? 0);
  }
  const copy = (source: Uint8Array, [x1, y1, x2, y2]: Box): void => {
    for (let y = Math.floor(y1 * height); y < Math.min(height, y2 * height); y++) {
      const from = y * width + Math.floor(x1 * width);
      grey.set(source.subarray(from, y * width + Math.ceil(x2 * width)), from);
    }
  };
  for (const box of boxes.atOnce) copy(view.grey, box);
  for (const box of boxes.never) copy(before, box);
  return { width, height, grey };
}
