import pLimit from 'p-limit';
import { readPlainJpegSize } from '../../picture/jpegHeader.js';

const MAX_LIGHT = { bytes: 5e6, pixels: 13e6 };
const heavyTurn = pLimit(1);

/**
 * Lets one heavy picture be open at a time. A plain JPEG is decoded straight to a small size, but any other kind may
 * first be unpacked whole, to hundreds of megabytes, however small its file.
 */
export function withinMemory<T>(bytes: Uint8Array, work: () => Promise<T>): Promise<T> {
  const size = readPlainJpegSize(bytes);
  const isLight = size && bytes.length <= MAX_LIGHT.bytes && size.width * size.height <= MAX_LIGHT.pixels;
  return isLight ? work() : heavyTurn(work);
}
