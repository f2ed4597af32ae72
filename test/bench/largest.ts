// A picture of a person in each of the forms that take most memory to decode, as large as the limits allow.
import sharp from 'sharp';
import { MAX_PICTURE_BYTES } from '../../shared/picture/limits.js';
import { heicOf } from '../support/heic.js';
import { readReference } from '../support/reference.js';

const [WIDTH, HEIGHT] = [8192, 6144];
const small = await sharp(readReference('data/stills/BadNeighbor4K.jpg')).resize(512, 384).png().toBuffer();
// Enlarged in blocks, it fits the limit on bytes without loss too.
const large = (width = WIDTH, height = HEIGHT) => sharp(small).resize(width, height, { kernel: 'nearest' });
const deep = () => large().ensureAlpha().toColourspace('rgb16');

/** One bit a pixel, since no more fit the limit on bytes. */
function bmp() {
  const header = Buffer.alloc(62, 'BM').fill(0, 2).fill(255, 58);
  for (const [at, value] of Object.entries({ 10: 62, 14: 40, 18: WIDTH, 22: HEIGHT, 26: 0x10001 }))
    header.writeUInt32LE(value, Number(at));
  return Buffer.concat([header, Buffer.alloc((WIDTH * HEIGHT) / 8, 'stripes')]);
}

export const LARGEST: Record<string, () => Buffer | Promise<Buffer>> = {
  'plain JPEG': () => large().withMetadata({ orientation: 3 }).rotate(180).jpeg().toBuffer(),
  'progressive JPEG': () => large().jpeg({ progressive: true }).toBuffer(),
  'progressive JPEG in full colour': () => large().jpeg({ progressive: true, chromaSubsampling: '4:4:4' }).toBuffer(),
  PNG: () => large().png({ adaptiveFiltering: true, compressionLevel: 3 }).toBuffer(),
  '16-bit PNG': () => deep().png({ adaptiveFiltering: true, compressionLevel: 3 }).toBuffer(),
  'interlaced 16-bit PNG': () =>
    deep().png({ progressive: true, adaptiveFiltering: true, compressionLevel: 3 }).toBuffer(),
  'lossless WebP': () => large().webp({ lossless: true, effort: 0 }).toBuffer(),
  GIF: () => large().gif({ effort: 1, dither: 0 }).toBuffer(),
  'tiled TIFF': () =>
    large().tiff({ compression: 'deflate', tile: true, tileWidth: 4096, tileHeight: 4096 }).toBuffer(),
  HEIC: () => heicOf(small, WIDTH / 512, HEIGHT / 512),
  BMP: bmp,
  'AVIF of 16 megapixels': () => large(4608, 3456).avif({ effort: 0 }).toBuffer(),
};

/** Filled up to the limit on bytes, and unlike the other copies. */
export const copyOf = (picture: Buffer, nth: number) =>
  Buffer.concat([picture, Buffer.alloc(MAX_PICTURE_BYTES - picture.length - 1), Buffer.from([nth])]);
