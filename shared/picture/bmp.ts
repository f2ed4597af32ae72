import { decode } from 'bmp-ts';
import sharp from 'sharp';
import { checkPixelLimit } from './limits.js';
import type { Pixels } from './picture.js';

const [WIDTH_OFFSET, HEIGHT_OFFSET] = [18, 22];

export async function decodeBmp(bytes: Uint8Array): Promise<Pixels> {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  checkPixelLimit({ width: file.readUInt32LE(WIDTH_OFFSET), height: Math.abs(file.readInt32LE(HEIGHT_OFFSET)) });
  const { data, width, height } = decode(file, { toRGBA: true });
  // Most writers leave the fourth byte at zero, so it is no alpha.
  return {
    width,
    height,
    data: await sharp(data, { raw: { width, height, channels: 4 } })
      .removeAlpha()
      .raw()
      .toBuffer(),
  };
}
