import sharp from 'sharp';
import { sniffFormat } from './format.js';
import { openForAnalysis } from './openForAnalysis.js';

const MAX_SIDE = 4096;

/** An upright JPEG stays as it is. Any other picture is converted, so that every browser shows it, and only as a picture. */
export async function toJpeg(bytes: Buffer, rotateDegrees = 0): Promise<Buffer> {
  if (sniffFormat(bytes) === 'jpeg' && rotateDegrees === 0) return bytes;
  const { picture } = await openForAnalysis(bytes, { rotateDegrees, isStored: true });
  const scale = Math.min(1, MAX_SIDE / Math.max(picture.width, picture.height));
  const size = { width: Math.ceil(picture.width * scale), height: Math.ceil(picture.height * scale) };
  const { data } = await picture.pixels(size);
  return sharp(data, { raw: { ...size, channels: 3 } })
    .jpeg({ quality: 90 })
    .toBuffer();
}
