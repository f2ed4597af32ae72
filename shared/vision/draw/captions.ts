import { clamp, sharedArea } from '../../domain/box.js';
import type { Box, Detection, Size } from '../../domain/detection.js';
import { isPerson } from '../../domain/labels.js';
import { formatPercent, oneLine } from '../../util/text.js';
import type { Ink } from './ink.js';
import { outlineText } from './lettering.js';

const MAX_LABEL_LENGTH = 28;
/** More captions than this would hide the picture. */
const MAX_CAPTIONS = 12;

/** In the top third of a person's box, or the top half if it shows little more than their shoulders. */
const headOf = ([x1, y1, x2, y2]: Box): Box => [
  x1,
  y1 + 0.01,
  x2,
  y1 + (y2 - y1) / (y2 - y1 > 1.5 * (x2 - x1) ? 3 : 2),
];

export interface CaptionRequest {
  readonly detection: Detection;
  /** In pixels of the canvas. */
  readonly box: Box;
  readonly colour: string;
}

/** SVG captions that never cover one another, or a head. Earlier requests choose first; one with no room is left out. */
export function drawCaptions(requests: readonly CaptionRequest[], canvas: Size, fontSize: number): Ink[] {
  const taken = requests.filter(({ detection }) => isPerson(detection.label)).map(({ box }) => headOf(box));
  const height = fontSize * 1.35;
  const padding = fontSize * 0.35;

  return requests.slice(0, MAX_CAPTIONS).flatMap(({ detection, box: [x1, y1, x2, y2], colour }) => {
    const { label, confidence, isUnnamed } = detection;
    const words = isUnnamed ? 'here' : `${oneLine(label, MAX_LABEL_LENGTH)} ${formatPercent(confidence)}`;
    const text = outlineText(words, fontSize);
    const width = text.width + 2 * padding;
    const lefts = [x1 - fontSize / 14, x2 + fontSize / 14 - width].map((x) =>
      clamp(x, 0, Math.max(0, canvas.width - width)),
    );
    const place = [y1 - height, y2, y2 - height, y1]
      .flatMap((top) => lefts.map((left): Box => [left, top, left + width, top + height]))
      .find((spot) => spot[1] >= 0 && spot[3] <= canvas.height && taken.every((other) => !sharedArea(spot, other)));
    if (!place) return [];
    taken.push(place);
    const svg =
      `<rect x="${place[0]}" y="${place[1]}" width="${width}" height="${height}" rx="${fontSize / 6}" fill="${colour}"/>` +
      `<path transform="translate(${place[0] + padding} ${place[1] + fontSize * 1.02})" d="${text.path}" fill="#111827"/>`;
    return [{ svg, box: place }];
  });
}
