import { checkByteLimit } from '../../shared/picture/limits.js';

const START = Buffer.from([0xff, 0xd8, 0xff]);
const END = Buffer.from([0xff, 0xd9]);

/** Finds whole JPEGs in a stream by their own structure, since lengths and boundaries around them are often wrong. */
export class JpegSplitter {
  private chunks: Buffer[] = [];
  private length = 0;

  /** Returns the pictures that this chunk completes. */
  push(chunk: Buffer): Buffer[] {
    if (chunk.length === 0) return [];
    this.chunks.push(chunk);
    checkByteLimit((this.length += chunk.length));
    if (chunk[0] !== END[1] && !chunk.includes(END)) return [];

    const pictures: Buffer[] = [];
    let rest = this.rest();
    for (let range = findJpeg(rest); range; range = findJpeg(rest)) {
      pictures.push(rest.subarray(...range));
      rest = rest.subarray(range[1]);
    }
    [this.chunks, this.length] = [[rest], rest.length];
    return pictures;
  }

  /** What has come since the last whole picture. */
  rest(): Buffer {
    return Buffer.concat(this.chunks);
  }
}

/** Steps over each segment, or the end of an EXIF thumbnail would pass for the picture's. */
function findJpeg(bytes: Buffer): [start: number, end: number] | undefined {
  const start = bytes.indexOf(START);
  if (start < 0) return undefined;
  let isInScan = false;
  for (let at = start + 2; at >= 0 && at + 1 < bytes.length; at = bytes.indexOf(0xff, at)) {
    const marker = bytes[at + 1] ?? 0;
    if (marker === END[1] && isInScan) return [start, at + 2];
    isInScan ||= marker === 0xda;
    const hasLength = marker >= 0xc0 && marker < 0xff && (marker < 0xd0 || marker > 0xd9);
    if (hasLength && at + 4 > bytes.length) return undefined;
    at += hasLength ? 2 + bytes.readUInt16BE(at + 2) : 1;
  }
  return undefined;
}
