import sharp, { type Sharp } from 'sharp';
import type { Box, Size } from '../domain/detection.js';

// No picture is read twice, so libvips' cache would only hold memory.
sharp.cache(false);

/** Rows of red, green and blue bytes. */
export interface Pixels extends Size {
  readonly data: Buffer;
}

/** An upright picture whose header has been checked. Pixels are decoded on demand, at the size asked for. */
export interface Picture extends Size {
  pixels(size: Size): Promise<Pixels>;
}

export async function scale(image: Sharp, { width, height }: Size): Promise<Pixels> {
  const scaled = image.resize(width, height, { fit: 'fill', kernel: 'linear' });
  return { width, height, data: await scaled.flatten({ background: '#fff' }).toColourspace('srgb').raw().toBuffer() };
}

/** A picture of pixels already decoded, or of a region of them in whole pixels. */
export function pictureOf({ data, width, height }: Pixels, region: Box = [0, 0, width, height]): Picture {
  const [left, top, right, bottom] = region;
  const size = { width: right - left, height: bottom - top };
  const open = (): Sharp => sharp(data, { raw: { width, height, channels: 3 } });
  return { ...size, pixels: (wanted) => scale(open().extract({ left, top, ...size }), wanted) };
}

export const sizeTurned = ({ width, height }: Size, degrees: number): Size =>
  degrees % 180 === 0 ? { width, height } : { width: height, height: width };

/** The picture turned clockwise by 0, 90, 180 or 270 degrees. */
export function turned(picture: Picture, degrees: number): Picture {
  if (degrees === 0) return picture;
  const swap = (size: Size): Size => sizeTurned(size, degrees);
  return {
    ...swap(picture),
    async pixels({ width, height }) {
      const { data, ...size } = await picture.pixels(swap({ width, height }));
      const image = sharp(data, { raw: { ...size, channels: 3 } });
      return { width, height, data: await image.rotate(degrees).raw().toBuffer() };
    },
  };
}
