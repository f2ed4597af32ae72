import sharp from 'sharp';

export const THUMBNAIL_SIDE = 480;

export function thumbnailOf(jpeg: Buffer): Promise<Buffer> {
  return sharp(jpeg).resize(THUMBNAIL_SIDE, THUMBNAIL_SIDE, { fit: 'inside' }).jpeg({ quality: 72 }).toBuffer();
}
