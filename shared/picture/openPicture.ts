import sharp, { type Sharp, type SharpOptions } from 'sharp';
import type { Size } from '../domain/detection.js';
import { messageOf } from '../util/errors.js';
import { decodedOnce } from './closeUp.js';
import { decodeApart } from './decodeApart.js';
import { sniffFormat } from './format.js';
import { onePassOfPng } from './interlacedPng.js';
import { readPlainJpegSize } from './jpegHeader.js';
import { checkByteLimit, checkPixelLimit, MOST_KEPT_PIXELS, PictureError } from './limits.js';
import { type Picture, scale } from './picture.js';
import { eighthOfProgressiveJpeg } from './progressiveJpeg.js';
import { decodingBytesOf, streamedBytesOf, withinMemory } from './withinMemory.js';

const OPTIONS: SharpOptions = {
  autoOrient: true,
  // Cameras write harmless defects that libjpeg warns of.
  failOn: 'error',
  // Models learn from pixels as they are stored.
  ignoreIcc: true,
  limitInputPixels: false,
};

/** A decode that would take more memory is made only once, and from the file's coarser passes if it has any. */
const COSTLY_BYTES = 100e6;

export interface OpenOptions {
  /** For a JPEG that is otherwise refused. What is missing from it comes out grey. */
  readonly isDamaged?: boolean;
  /** It was taken in before, perhaps under higher limits, so only the limit on memory holds. */
  readonly isStored?: boolean;
}

/** Reads only the header. This and `pixels` throw a PictureError that names the cause. */
export async function openPicture(bytes: Uint8Array, { isDamaged, isStored }: OpenOptions = {}): Promise<Picture> {
  if (!isStored) checkByteLimit(bytes.length);
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const { size, decodingBytes, open, isSlow } = await readHeader(file, isDamaged).catch(refuse);
  if (!isStored) checkPixelLimit(size);
  if (sniffFormat(file) === 'heic')
    return decodedOnce(withinMemory(size, decodingBytes, (wanted) => decodeApart(file, wanted)));
  const decode: Picture['pixels'] = async (wanted) => {
    try {
      return await scale(await open(), wanted);
    } catch (error) {
      const mended = sniffFormat(file) === 'jpeg' && !isSlow ? await addEndMarker(file) : undefined;
      return mended ? scale(sharp(mended, OPTIONS), wanted) : refuse(error);
    }
  };
  const picture = withinMemory(size, decodingBytes, decode);
  // Only a JPEG is shrunk as it is read. To shrink any other a long way at once, libvips holds many of its rows.
  const isLarge = sniffFormat(file) !== 'jpeg' && size.width * size.height > MOST_KEPT_PIXELS;
  return isSlow || isLarge || decodingBytes > COSTLY_BYTES ? decodedOnce(picture) : picture;
}

interface Header {
  readonly size: Size;
  readonly decodingBytes: number;
  readonly open: () => Sharp | Promise<Sharp>;
  /** Its pixels are worth keeping. */
  readonly isSlow?: boolean;
}

async function readHeader(file: Buffer, isDamaged = false): Promise<Header> {
  const failOn = isDamaged ? 'none' : OPTIONS.failOn;
  const format = sniffFormat(file);
  if (!format) throw new PictureError('The file is not a picture in a known format.');
  const open = (bytes = file): Sharp => sharp(bytes, { ...OPTIONS, failOn });
  const plainSize = format === 'jpeg' ? readPlainJpegSize(file) : undefined;
  if (plainSize) return { size: plainSize, decodingBytes: streamedBytesOf(plainSize), open };
  if (format === 'bmp') {
    const { decodeBmp, readBmpSize } = await import('./bmp.js');
    const size = readBmpSize(file);
    return { size, decodingBytes: 5 * size.width * size.height, open: () => decodeBmp(file), isSlow: true };
  }
  // A phone's HEIC has more tiles than sharp allows by default.
  const metadata = await sharp(file, { ...OPTIONS, failOn, unlimited: format === 'heic' }).metadata();
  const { autoOrient: size } = metadata;
  if (format === 'heic') {
    // Its decoder is costly whatever the size, and checks the limit itself.
    return { size, decodingBytes: 2 * COSTLY_BYTES, open };
  }
  const decodingBytes = decodingBytesOf(metadata);
  if (!metadata.isProgressive || decodingBytes <= COSTLY_BYTES) return { size, decodingBytes, open };
  const reduced = {
    size,
    decodingBytes: decodingBytesOf({ ...metadata, width: metadata.width / 2, isProgressive: false }),
    isSlow: true,
  };
  if (format === 'png') return { ...reduced, open: () => onePassOfPng(file).then(open) };
  if (format !== 'jpeg' || metadata.channels > 3) return { size, decodingBytes, open };
  const { orientation = 1 } = metadata;
  // sharp turns only a file by its orientation.
  const eighth = (): Sharp => eighthOfProgressiveJpeg(file, isDamaged).withMetadata({ orientation });
  return { ...reduced, open: () => eighth().png({ compressionLevel: 0 }).toBuffer().then(open) };
}

/** Mends a JPEG that lacks only its last two bytes. Missing rows show as a warning, but reliably only at full size. */
async function addEndMarker(bytes: Uint8Array): Promise<Buffer | undefined> {
  const mended = Buffer.concat([bytes, Buffer.from([0xff, 0xd9])]);
  try {
    const image = sharp(mended, { ...OPTIONS, autoOrient: false, failOn: 'warning' });
    const { height } = await image.metadata();
    await image.extract({ left: 0, top: 0, width: 1, height }).raw().toBuffer();
    return mended;
  } catch {
    return undefined;
  }
}

export function refuse(error: unknown): never {
  if (error instanceof PictureError) throw error;
  const [detail = ''] = messageOf(error).split('\n');
  const isCutShort = /premature end|truncat|end of (file|stream)|read error|too short/i.test(messageOf(error));
  throw new PictureError(`The picture is ${isCutShort ? 'cut short' : 'damaged'} (${detail}).`, { cause: error });
}
