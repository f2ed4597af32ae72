import type { Size } from '../domain/detection.js';
import { type ColourView, isSameSize, viewOf } from './change/view.js';
import { sniffFormat } from './format.js';
import { PictureError } from './limits.js';
import { openDamagedJpeg, openPicture } from './openPicture.js';
import { type Picture, pictureOf, turned } from './picture.js';

/** The grey with which the decoder fills the rows that a JPEG lacks. */
const FILLER_LEVEL = 128;
/** With less of the picture than this, saying "unreadable" is more honest than finding nobody in it. */
const LEAST_DECODED_SHARE = 0.1;

export interface Decoded {
  readonly picture: Picture;
  readonly view: ColourView;
  /** What is wrong with the file, if only part of it could be decoded. */
  readonly damage?: string;
}

/**
 * As much of a picture as can be decoded, since a visitor may be in that part. Throws a PictureError if none can.
 * Given `workingSizeOf`, it decodes at that size and keeps the pixels, so that asking for them again costs nothing.
 */
export async function openForAnalysis(
  bytes: Uint8Array,
  rotateDegrees = 0,
  workingSizeOf?: (picture: Size) => Size,
): Promise<Decoded> {
  const decode = async (opening: Promise<Picture>): Promise<Decoded> => {
    const picture = turned(await opening, rotateDegrees);
    if (!workingSizeOf) return { picture, view: await viewOf(picture) };
    const working = await picture.pixels(workingSizeOf(picture));
    return {
      picture: {
        ...picture,
        pixels: (size) => (isSameSize(size, working) ? Promise.resolve(working) : picture.pixels(size)),
      },
      view: await viewOf({ ...picture, pixels: (size) => pictureOf(working).pixels(size) }),
    };
  };
  try {
    return await decode(openPicture(bytes));
  } catch (error) {
    if (!(error instanceof PictureError) || sniffFormat(bytes) !== 'jpeg') throw error;
    const salvaged = await decode(openDamagedJpeg(bytes)).catch(() => undefined);
    if (!salvaged || decodedShareOf(salvaged.view) < LEAST_DECODED_SHARE) throw error;
    return { ...salvaged, damage: `${error.message} Only the part that could be decoded was analysed.` };
  }
}

const decodedShareOf = ({ rgb }: ColourView): number =>
  rgb.filter((level) => level !== FILLER_LEVEL).length / rgb.length;
