import sharp from 'sharp';
import { boxAround, centreOf, clipBox, sizeOf } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { type Picture, pictureOf, type Pixels } from './picture.js';

/** What a model's input is padded with, so that it is no edge to the model. */
const PADDING = { r: 114, g: 114, b: 114 };

/**
 * Cuts out a square, which may reach outside the pixels, scales it to `side`, and turns it clockwise about its middle.
 * What lies around the square fills the corners.
 */
export async function turnedSquare(pixels: Pixels, square: Box, side: number, degrees: number): Promise<Picture> {
  const radians = (degrees * Math.PI) / 180;
  const growth = Math.abs(Math.cos(radians)) + Math.abs(Math.sin(radians));
  const scale = side / sizeOf(square).width;
  const outerSide = Math.ceil(growth * side);
  const outer = boxAround(...centreOf(square), outerSide / scale, outerSide / scale);
  const [x1, y1, x2, y2] = clipBox(outer, pixels);
  const [left, top] = [Math.round((x1 - outer[0]) * scale), Math.round((y1 - outer[1]) * scale)];
  const inner = await pictureOf(pixels, [Math.floor(x1), Math.floor(y1), Math.ceil(x2), Math.ceil(y2)]).pixels({
    width: Math.min(outerSide - left, Math.ceil((x2 - x1) * scale)),
    height: Math.min(outerSide - top, Math.ceil((y2 - y1) * scale)),
  });
  const [right, bottom] = [outerSide - left - inner.width, outerSide - top - inner.height];
  const padded = await sharp(inner.data, { raw: { width: inner.width, height: inner.height, channels: 3 } })
    .extend({ left, top, right, bottom, background: PADDING })
    .toBuffer();
  if (degrees === 0) return pictureOf({ data: padded, width: side, height: side });

  const margin = Math.round((growth * outerSide - side) / 2);
  const data = await sharp(padded, { raw: { width: outerSide, height: outerSide, channels: 3 } })
    .rotate(degrees, { background: PADDING })
    .extract({ left: margin, top: margin, width: side, height: side })
    .toBuffer();
  return pictureOf({ data, width: side, height: side });
}
