import type { Box } from '../domain/detection.js';
import { type ColourView, exposed, type View } from '../picture/change/view.js';
import { TRACKING } from './numbers.js';

/** The upper and the lower part of a box, such as a coat and trousers. The head and the feet are mostly ground. */
const BANDS = [
  [0.15, 0.5],
  [0.5, 0.85],
] as const;
const SIDE_MARGIN = 0.2;
/** Added to each level before it is compared, since the colour of a dark pixel is mostly noise. */
const DARK_LEVEL = 20;

/** The brightness, redness and blueness of each band. Pixels count by how much they differ from the background. */
export function coloursOf([x1, y1, x2, y2]: Box, view: ColourView, background: View, gain: number): number[] {
  const { width, height, grey, rgb } = view;
  const weightOf = TRACKING.colourWeights;
  const [left, right] = [x1 + SIDE_MARGIN * (x2 - x1), x2 - SIDE_MARGIN * (x2 - x1)];
  return BANDS.flatMap(([from, to]) => {
    let [red, green, blue, weights] = [0, 0, 0, Number.MIN_VALUE];
    for (let y = Math.floor((y1 + from * (y2 - y1)) * height); y < (y1 + to * (y2 - y1)) * height; y++) {
      for (let at = y * width + Math.floor(left * width); at < y * width + right * width; at++) {
        const difference = Math.abs((grey[at] ?? 0) - exposed(background.grey[at] ?? 0, gain));
        const weight = 1 + Math.min(difference, TRACKING.foregroundLevel);
        red += weight * (rgb[3 * at] ?? 0);
        green += weight * (rgb[3 * at + 1] ?? 0);
        blue += weight * (rgb[3 * at + 2] ?? 0);
        weights += weight;
      }
    }
    const level = (sum: number): number => Math.log(DARK_LEVEL + sum / weights);
    const brightness = level((red + green + blue) / 3);
    return [
      weightOf.brightness * brightness,
      weightOf.hue * (level(red) - brightness),
      weightOf.hue * (level(blue) - brightness),
    ];
  });
}

export const colourDistance = (a: readonly number[], b: readonly number[] = a): number =>
  Math.hypot(...a.map((value, index) => value - (b[index] ?? value)));

/** Colours follow an object through light and shade, without taking on those of one bad box. */
export const blendColours = (now: readonly number[], before: readonly number[] = now): number[] =>
  now.map((value, index) => Number(((value + (before[index] ?? value)) / 2).toFixed(2)));
