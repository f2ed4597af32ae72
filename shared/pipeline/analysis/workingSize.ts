import sharp from 'sharp';
import type { Size } from '../../domain/detection.js';
import type { Picture } from '../../picture/picture.js';
import { fitInput, snugLetterbox } from '../../vision/geometry/letterbox.js';

const DEFAULT_MODEL_INPUT = { size: { width: 416, height: 416 }, step: 32 };

/** The size at which the default model wants a picture. One decode at this size serves it, the view and the copy. */
export const workingSizeOf = (picture: Size): Size =>
  snugLetterbox(picture, fitInput(picture, DEFAULT_MODEL_INPUT.size, DEFAULT_MODEL_INPUT.step), 'top-left').scaled;

/** A JPEG of the working pixels, which may be stretched a little, in the picture's own shape. */
export async function smallCopyOf(picture: Picture): Promise<Buffer> {
  const { data, width, height } = await picture.pixels(workingSizeOf(picture));
  const scale = Math.min(1, width / picture.width, height / picture.height);
  return sharp(data, { raw: { width, height, channels: 3 } })
    .resize(Math.ceil(picture.width * scale), Math.ceil(picture.height * scale), { fit: 'fill', kernel: 'linear' })
    .jpeg({ quality: 72 })
    .toBuffer();
}
