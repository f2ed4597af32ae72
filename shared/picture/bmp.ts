import { decode } from 'bmp-ts';
import sharp, { type Sharp } from 'sharp';
import type { Size } from '../domain/detection.js';

const [WIDTH_OFFSET, HEIGHT_OFFSET] = [18, 22];

export const readBmpSize = (file: Buffer): Size => ({
  width: file.readUInt32LE(WIDTH_OFFSET),
  height: Math.abs(file.readInt32LE(HEIGHT_OFFSET)),
});

export function decodeBmp(file: Buffer): Sharp {
  const { data, width, height } = decode(file, { toRGBA: true });
  // Most writers leave the fourth byte at zero, so it is no alpha.
  for (let at = 3; at < data.length; at += 4) data[at] = 255;
  return sharp(data, { raw: { width, height, channels: 4 } });
}
