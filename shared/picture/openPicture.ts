import pLimit from 'p-limit';
import sharp, { type Sharp, type SharpOptions } from 'sharp';
import type { Size } from '../domain/detection.js';
import { messageOf } from '../util/errors.js';
import { sniffFormat } from './format.js';
import { readPlainJpegSize } from './jpegHeader.js';
import { checkByteLimit, checkPixelLimit, MAX_PICTURE_PIXELS, PictureError } from './limits.js';
import { type Picture, pictureOf, scale } from './picture.js';

const OPTIONS: SharpOptions = {
  autoOrient: true,
  // Cameras write harmless defects that libjpeg warns of.
  failOn: 'error',
  // Models learn from pixels as they are stored.
  ignoreIcc: true,
  limitInputPixels: MAX_PICTURE_PIXELS,
};

/** A little over 4K, and over a phone's usual photo. */
const MAX_LIGHT_PIXELS = 13e6;
const heavyTurn = pLimit(1);

/** A large picture may be unpacked whole, to hundreds of megabytes, so only one is decoded at a time. */
const withinMemory = (size: Size, decode: Picture['pixels']): Picture => ({
  ...size,
  pixels: size.width * size.height > MAX_LIGHT_PIXELS ? (wanted) => heavyTurn(decode, wanted) : decode,
});

/** Reads only the header, where the format allows. This and `pixels` throw a PictureError that names the cause. */
export async function openPicture(bytes: Uint8Array): Promise<Picture> {
  checkByteLimit(bytes.length);
  const format = sniffFormat(bytes);
  if (!format) throw new PictureError('The file is not a picture in a known format.');
  if (format === 'bmp') return pictureOf(await (await import('./bmp.js')).decodeBmp(bytes).catch(refuse));
  if (format === 'heic') return pictureOf(await heavyTurn((await import('./heic.js')).decodeHeic, bytes).catch(refuse));

  const size = (format === 'jpeg' ? readPlainJpegSize(bytes) : undefined) ?? (await readSize(bytes).catch(refuse));
  checkPixelLimit(size);
  return withinMemory(size, async (wanted) => {
    try {
      return await scale(sharp(bytes, OPTIONS), wanted);
    } catch (error) {
      const mended = format === 'jpeg' ? await addEndMarker(bytes) : undefined;
      return mended ? scale(sharp(mended, OPTIONS), wanted) : refuse(error);
    }
  });
}

/** For a JPEG that `openPicture` refuses. What is missing from it comes out grey. */
export async function openDamagedJpeg(bytes: Uint8Array): Promise<Picture> {
  checkByteLimit(bytes.length);
  const open = (): Sharp => sharp(bytes, { ...OPTIONS, failOn: 'none' });
  const { autoOrient: size } = await open().metadata().catch(refuse);
  return withinMemory(size, (wanted) => scale(open(), wanted).catch(refuse));
}

async function readSize(bytes: Uint8Array): Promise<Size> {
  return (await sharp(bytes, { ...OPTIONS, limitInputPixels: false }).metadata()).autoOrient;
}

/** Mends a JPEG that lacks only its last two bytes. Missing rows show as a warning, but reliably only at full size. */
async function addEndMarker(bytes: Uint8Array): Promise<Buffer | undefined> {
  const mended = Buffer.concat([bytes, Buffer.from([0xff, 0xd9])]);
  const decoding = sharp(mended, { ...OPTIONS, failOn: 'warning' })
    .greyscale()
    .raw()
    .toBuffer();
  return decoding.then(
    () => mended,
    () => undefined,
  );
}

function refuse(error: unknown): never {
  if (error instanceof PictureError) throw error;
  const [detail = ''] = messageOf(error).split('\n');
  const isCutShort = /premature end|truncat|end of (file|stream)|read error|too short/i.test(messageOf(error));
  throw new PictureError(`The picture is ${isCutShort ? 'cut short' : 'damaged'} (${detail}).`, { cause: error });
}
