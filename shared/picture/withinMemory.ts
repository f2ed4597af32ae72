import pLimit from 'p-limit';
import type { Metadata } from 'sharp';
import type { Size } from '../domain/detection.js';
import { collectGarbage } from '../util/collectGarbage.js';
import { checkDecodingLimit } from './limits.js';
import type { Picture } from './picture.js';

/** Decodes that take less than this run side by side, on Node's four threads. A plain 4K JPEG is one. */
const LIGHT_BYTES = 25e6;
/** libvips holds about this many rows of a picture that it scales. */
const STREAMED_ROWS = 1600;

const heavyTurn = pLimit(1);

export const streamedBytesOf = ({ width, height }: Size, pixelBytes = 3): number =>
  pixelBytes * width * Math.min(2 * height, STREAMED_ROWS);

/** About the most memory that sharp takes to decode a picture. Some formats have to be unpacked whole. */
export function decodingBytesOf(metadata: Metadata): number {
  const { format, width, height, channels, depth, isProgressive, chromaSubsampling } = metadata;
  const pixelBytes = channels * (depth.endsWith('char') ? 1 : depth.endsWith('short') ? 2 : 4);
  const wholeBytesAPixel: Partial<Record<string, number>> = {
    jpeg: isProgressive ? (chromaSubsampling === '4:2:0' ? 4 : 2 * channels) : 0,
    png: isProgressive ? 1.15 * pixelBytes : 0,
    gif: 5,
    webp: 5,
    tiff: 1.5 * pixelBytes,
    heif: 14 + 1.5 * pixelBytes,
  };
  return Math.max(streamedBytesOf(metadata, pixelBytes), (wholeBytesAPixel[format] ?? 0) * width * height);
}

/** However many pictures are open, only one at a time is decoded if that takes much memory. */
export function withinMemory(size: Size, decodingBytes: number, decode: Picture['pixels']): Picture {
  checkDecodingLimit(size, decodingBytes);
  return {
    ...size,
    pixels(wanted) {
      if (Math.max(decodingBytes, 3 * wanted.width * wanted.height) <= LIGHT_BYTES) return decode(wanted);
      return heavyTurn(() => {
        collectGarbage();
        return decode(wanted);
      });
    },
  };
}
