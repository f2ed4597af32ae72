import type { Size } from '../domain/detection.js';
import { type ColourView, isSameSize, viewOf } from './change/view.js';
import { sniffFormat } from './format.js';
import { PictureError } from './limits.js';
import { type OpenOptions, openPicture } from './openPicture.js';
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

export interface AnalysisOptions extends Pick<OpenOptions, 'isStored'> {
  readonly rotateDegrees?: number;
  /** With this, it decodes at that size and keeps the pixels, so that asking for them again costs nothing. */
  readonly workingSizeOf?: (picture: Size) => Size;
}

/** As much of a picture as can be decoded, since a visitor may be in that part. Throws a PictureError if none can. */
export async function openForAnalysis(bytes: Uint8Array, options: AnalysisOptions = {}): Promise<Decoded> {
  const open = async (isDamaged: boolean): Promise<Decoded> =>
    decode(await openPicture(bytes, { ...options, isDamaged }), options);
  try {
    return await open(false);
  } catch (error) {
    if (!(error instanceof PictureError) || sniffFormat(bytes) !== 'jpeg') throw error;
    const salvaged = await open(true).catch(() => undefined);
    if (!salvaged || decodedShareOf(salvaged.view) < LEAST_DECODED_SHARE) throw error;
    return { ...salvaged, damage: `${error.message} Only the part that could be decoded was analysed.` };
  }
}

export async function decode(opened: Picture, { rotateDegrees = 0, workingSizeOf }: AnalysisOptions): Promise<Decoded> {
  const picture = turned(opened, rotateDegrees);
  if (!workingSizeOf) return { picture, view: await viewOf(picture) };
  const working = await picture.pixels(workingSizeOf(picture));
  return {
    picture: {
      ...picture,
      pixels: (size) => (isSameSize(size, working) ? Promise.resolve(working) : picture.pixels(size)),
    },
    view: await viewOf({ ...picture, pixels: (size) => pictureOf(working).pixels(size) }),
  };
}

const decodedShareOf = ({ rgb }: ColourView): number =>
  rgb.filter((level) => level !== FILLER_LEVEL).length / rgb.length;
