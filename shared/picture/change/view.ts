import type { Size } from '../../domain/detection.js';
import type { Picture } from '../picture.js';

/** About 326 x 184 for a wide picture. The smallest person that the model can find still covers a few cells. */
const VIEW_PIXELS = 60_000;
const MAX_SIDE = 1024;

/** A small grey copy of a picture, by which pictures are compared. */
export interface View extends Size {
  readonly grey: Uint8Array;
}

/** Decodes the whole picture, so it also proves that the file is whole. */
export async function viewOf(picture: Picture): Promise<View> {
  const scale = Math.sqrt(VIEW_PIXELS / (picture.width * picture.height));
  const side = (length: number): number => Math.min(2 * Math.max(1, Math.round((length * scale) / 2)), MAX_SIDE);
  const { data, width, height } = await picture.pixels({ width: side(picture.width), height: side(picture.height) });
  const grey = new Uint8Array(width * height);
  for (let index = 0; index < grey.length; index++) {
    grey[index] =
      (77 * (data[3 * index] ?? 0) + 150 * (data[3 * index + 1] ?? 0) + 29 * (data[3 * index + 2] ?? 0)) >> 8;
  }
  return { width, height, grey };
}
