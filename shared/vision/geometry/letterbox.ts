import type { Box, Point, Size } from '../../domain/detection.js';

/** An input may exceed the usual pixel count by this much, or 16:9 would get a whole step less. */
const SPARE_PIXELS = 1.01;
const MAX_STRETCH = 1.1;

/** Where a picture lies inside a model's input. The rest of the input is padding. */
export interface Letterbox {
  readonly input: Size;
  readonly scaled: Size;
  readonly left: number;
  readonly top: number;
  /** Input pixels per picture pixel. */
  readonly scaleX: number;
  readonly scaleY: number;
}

/** Ultralytics centres the picture and rounds its size; YOLOX puts it at the top left and truncates. */
export type Placement = 'centre' | 'top-left';

/** The letterbox that a model's authors compute, to the pixel. */
export function letterbox(picture: Size, input: Size, placement: Placement): Letterbox {
  const scale = Math.min(input.width / picture.width, input.height / picture.height);
  const round = placement === 'centre' ? roundHalfToEven : Math.trunc;
  const scaled = {
    width: Math.max(1, round(picture.width * scale)),
    height: Math.max(1, round(picture.height * scale)),
  };
  const margin = (spare: number): number => (placement === 'centre' ? Math.floor(spare / 2) : 0);
  return {
    input,
    scaled,
    left: margin(input.width - scaled.width),
    top: margin(input.height - scaled.height),
    scaleX: scale,
    scaleY: scale,
  };
}

/** As `letterbox`, but a sliver of padding is filled by stretching the picture, which a model does not notice. */
export function snugLetterbox(picture: Size, input: Size, placement: Placement): Letterbox {
  const frame = letterbox(picture, input, placement);
  const isSliver = input.width * input.height <= MAX_STRETCH * frame.scaled.width * frame.scaled.height;
  const { scaled, left, top } = isSliver ? { scaled: input, left: 0, top: 0 } : frame;
  // Boxes are scaled back by the ratio before rounding, as the model's authors do.
  return { input, scaled, left, top, scaleX: scaled.width / picture.width, scaleY: scaled.height / picture.height };
}

/** The input that shows the picture largest, with sides in multiples of `step` and about as many pixels as `usual`. */
export function fitInput(picture: Size, usual: Size, step: number): Size {
  const cellBudget = Math.max(1, Math.floor((SPARE_PIXELS * usual.width * usual.height) / step ** 2));
  let scale = 0;
  for (let columns = 1; columns <= cellBudget; columns++) {
    const rows = Math.floor(cellBudget / columns);
    scale = Math.max(scale, Math.min(columns / picture.width, rows / picture.height));
  }
  const side = (length: number): number => step * Math.max(1, Math.ceil(length * scale - 1e-9));
  return { width: side(picture.width), height: side(picture.height) };
}

export function pointToPicture([x, y]: Point, { left, top, scaleX, scaleY }: Letterbox): Point {
  return [(x - left) / scaleX, (y - top) / scaleY];
}

export function boxToPicture([x1, y1, x2, y2]: Box, frame: Letterbox): Box {
  return [...pointToPicture([x1, y1], frame), ...pointToPicture([x2, y2], frame)];
}

/** Python's `round`. */
export function roundHalfToEven(value: number): number {
  return value % 1 === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}
