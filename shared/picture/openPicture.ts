import sharp, { type Sharp, type SharpOptions } from 'sharp';
import type { Size } from '../domain/detection.js';
import { messageOf } from '../util/errors.js';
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

/** An interlaced PNG or a progressive JPEG that would take more is read from its coarser passes only. */
const MOST_INTERLACED_BYTES = 100e6;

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
  const { size, decodingBytes, open, isSlow } = await readHeader(file, isDamaged ? 'none' : 'error').catch(refuse);
  if (!isStored) checkPixelLimit(size);
  const decode: Picture['pixels'] = async (wanted) => {
    try {
      return await scale(await open(), wanted);
    } catch (error) {
      const mended = sniffFormat(file) === 'jpeg' && !isSlow ? await addEndMarker(file) : undefined;
      return mended ? scale(sharp(mended, OPTIONS), wanted) : refuse(error);
    }
  };
  return withinMemory(size, decodingBytes, decode, isSlow);
}

interface Header {
  readonly size: Size;
  readonly decodingBytes: number;
  readonly open: () => Sharp | Promise<Sharp>;
  readonly isSlow?: boolean;
}

async function readHeader(file: Buffer, failOn: SharpOptions['failOn']): Promise<Header> {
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
  const { autoOrient: size, width, height } = metadata;
  if (format === 'heic') {
    const { decodeHeic } = await import('./heic.js');
    // The decoder itself is large, so even a small picture takes its turn.
    return { size, decodingBytes: 50e6 + 4 * Math.min(width * height, MOST_KEPT_PIXELS), open: () => decodeHeic(file), isSlow: true };
  }
  const decodingBytes = decodingBytesOf(metadata);
  if (!metadata.isProgressive || decodingBytes <= MOST_INTERLACED_BYTES) return { size, decodingBytes, open };
  const reduced = { size, decodingBytes: decodingBytesOf({ ...metadata, isProgressive: false }), isSlow: true };
  if (format === 'png') return { ...reduced, open: () => onePassOfPng(file).then(open) };
  if (format !== 'jpeg' || metadata.channels > 3) return { size, decodingBytes, open };
  const { orientation = 1 } = metadata;
  // sharp turns only a file by its orientation.
  const eighth = (): Sharp => eighthOfProgressiveJpeg(file, failOn === 'none').withMetadata({ orientation });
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

function refuse(error: unknown): never {
  if (error instanceof PictureError) throw error;
  const [detail = ''] = messageOf(error).split('\n');
  const isCutShort = /premature end|truncat|end of (file|stream)|read error|too short/i.test(messageOf(error));
  throw new PictureError(`The picture is ${isCutShort ? 'cut short' : 'damaged'} (${detail}).`, { cause: error });
}
