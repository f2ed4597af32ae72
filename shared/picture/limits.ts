import type { Size } from '../domain/detection.js';
import { formatBytes } from '../util/text.js';

export const MAX_PICTURE_BYTES = 25_000_000;
/** A phone's "50 megapixels" are 8192 x 6144, or 50.3. */
export const MAX_PICTURE_PIXELS = 51_000_000;
/** A picture of more than a phone's usual photo is never held at its full size. */
export const MOST_KEPT_PIXELS = 13e6;
/** The memory that one decode may take. A GIF or a TIFF of the most pixels just fits. */
const MAX_DECODING_BYTES = 310e6;

/** The bytes are not a picture that can be read. Trying again does not help. */
export class PictureError extends Error {
  override name = 'PictureError';
}

export function checkByteLimit(bytes: number): void {
  if (bytes === 0) throw new PictureError('The file is empty.');
  if (bytes > MAX_PICTURE_BYTES) {
    throw new PictureError(`The file is ${formatBytes(bytes)}, over the limit of ${formatBytes(MAX_PICTURE_BYTES)}.`);
  }
}

export function checkPixelLimit({ width, height }: Size): void {
  if (width * height > MAX_PICTURE_PIXELS) {
    throw new PictureError(
      `The picture is ${width} x ${height} pixels, over the limit of ${MAX_PICTURE_PIXELS / 1e6} megapixels.`,
    );
  }
}

export function checkDecodingLimit({ width, height }: Size, bytes: number): void {
  if (bytes > MAX_DECODING_BYTES) {
    throw new PictureError(
      `In this format, ${width} x ${height} pixels take about ${formatBytes(bytes)} to decode, over the limit of ` +
        `${formatBytes(MAX_DECODING_BYTES)}. Send a smaller picture, or a plain JPEG.`,
    );
  }
}
