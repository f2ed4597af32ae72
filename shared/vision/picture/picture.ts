import sharp, { type Sharp } from 'sharp';
import { messageOf } from '../../util/errors.js';
import type { Size } from '../detection.js';
import { sniffFormat } from './format.js';
import { checkByteLimit, checkPixelLimit, PictureError } from './limits.js';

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

/** Reads only the header. This and `pixels` throw a PictureError that names the cause. */
export async function openPicture(bytes: Uint8Array): Promise<Picture> {
  checkByteLimit(bytes.length);
  if (!sniffFormat(bytes)) throw new PictureError('The file is not a picture in a known format.');

  // Cameras write harmless defects that libjpeg warns of, so only errors count.
  const open = (): Sharp => sharp(bytes, { autoOrient: true, failOn: 'error', limitInputPixels: false });
  const { autoOrient: size } = await open().metadata().catch(refuse);
  checkPixelLimit(size);

  return {
    ...size,
    async pixels({ width, height }) {
      const scaled = open().resize(width, height, { fit: 'fill', kernel: 'linear' });
      const data = await scaled.flatten({ background: '#fff' }).toColourspace('srgb').raw().toBuffer().catch(refuse);
      return { width, height, data };
    },
  };
}

function refuse(error: unknown): never {
  const [detail = ''] = messageOf(error).split('\n');
  const isCutShort = /premature end|truncat|end of (file|stream)|read error/i.test(messageOf(error));
  throw new PictureError(`The picture is ${isCutShort ? 'cut short' : 'damaged'} (${detail}).`, { cause: error });
}
