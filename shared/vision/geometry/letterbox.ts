import type { Box, Point, Size } from '../detection.js';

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

export function pointToPicture([x, y]: Point, { left, top, scaleX, scaleY }: Letterbox): Point {
  return [(x - left) / scaleX, (y - top) / scaleY];
}

export function boxToPicture([x1, y1, x2, y2]: Box, frame: Letterbox): Box {
  return [...pointToPicture([x1, y1], frame), ...pointToPicture([x2, y2], frame)];
}

/** Python's `round`. */
function roundHalfToEven(value: number): number {
  return value % 1 === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}
