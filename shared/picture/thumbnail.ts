import sharp from 'sharp';

const THUMBNAIL_WIDTH = 480;

export function thumbnailOf(jpeg: Buffer): Promise<Buffer> {
  return sharp(jpeg).resize(THUMBNAIL_WIDTH, THUMBNAIL_WIDTH, { fit: 'inside' }).jpeg({ quality: 72 }).toBuffer();
}
