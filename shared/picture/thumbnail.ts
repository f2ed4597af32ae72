import sharp from 'sharp';

export const THUMBNAIL_SIDE = 480;

export function thumbnailOf(jpeg: Buffer): Promise<Buffer> {
  return sharp(jpeg).resize(THUMBNAIL_SIDE, THUMBNAIL_SIDE, { fit: 'inside' }).jpeg({ quality: 72 }).toBuffer();
}

/** The JPEG itself if it fits, or else a smaller one. Nothing if none that is worth seeing does. */
export async function shrinkToFit(jpeg: Buffer, mostBytes: number): Promise<Buffer | undefined> {
  if (jpeg.length <= mostBytes) return jpeg;
  for (const side of [1280, 960, 640, THUMBNAIL_SIDE, 320, 160]) {
    const smaller = await sharp(jpeg)
      .resize(side, side, { fit: 'inside', withoutEnlargement: true })
      .jpeg({ quality: 72 })
      .toBuffer();
    if (smaller.length <= mostBytes) return smaller;
  }
  return undefined;
}
