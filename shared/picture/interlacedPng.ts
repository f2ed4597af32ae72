import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { crc32, createDeflate, createInflate } from 'node:zlib';

/** Of the first five passes of Adam7: the first column and row of each, and the steps to the next. */
const EARLIER_PASSES = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
] as const;
const [SIGNATURE_BYTES, HEADER_END] = [8, 33];
const CHANNELS_BY_COLOUR_TYPE = [1, 0, 3, 1, 2, 0, 4];

/**
 * An interlaced PNG has to be unpacked whole. Its sixth pass is a plain PNG of half the width and height, which can be
 * read a few rows at a time.
 */
export async function halfOfInterlacedPng(file: Buffer): Promise<Buffer> {
  const header = Buffer.from(file.subarray(16, HEADER_END - 4));
  const [width, height] = [header.readUInt32BE(0), header.readUInt32BE(4)];
  const pixelBits = header.readUInt8(8) * (CHANNELS_BY_COLOUR_TYPE[header.readUInt8(9)] ?? 0);
  const bytesOf = ([left, top, across, down]: readonly [number, number, number, number]): number =>
    Math.ceil((height - top) / down) * (1 + Math.ceil((Math.ceil((width - left) / across) * pixelBits) / 8));
  const start = EARLIER_PASSES.reduce((sum, pass) => sum + bytesOf(pass), 0);
  const end = start + bytesOf([1, 0, 2, 2]);

  const [packed, others] = [[] as Buffer[], [] as Buffer[]];
  for (let at = HEADER_END; at + 12 <= file.length; at += 12 + file.readUInt32BE(at)) {
    const whole = file.subarray(at, at + 12 + file.readUInt32BE(at));
    if (whole.toString('latin1', 4, 8) === 'IDAT') packed.push(whole.subarray(8, -4));
    else if (packed.length === 0) others.push(whole);
  }
  async function* sixthPass(parts: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let at = 0;
    for await (const part of parts) {
      if (at < end && at + part.length > start) yield part.subarray(Math.max(0, start - at), end - at);
      at += part.length;
    }
  }
  const half = await pipeline(packed, createInflate({ chunkSize: 65_536 }), sixthPass, createDeflate({ level: 1 }), buffer);
  header.writeUInt32BE(Math.floor(width / 2), 0);
  header.writeUInt32BE(Math.ceil(height / 2), 4);
  header.writeUInt8(0, 12);
  const chunks = [...chunkOf('IHDR', header), ...others, ...chunkOf('IDAT', half), ...chunkOf('IEND', Buffer.alloc(0))];
  return Buffer.concat([file.subarray(0, SIGNATURE_BYTES), ...chunks]);
}

function chunkOf(type: string, body: Buffer): Buffer[] {
  const [before, after] = [Buffer.from(`    ${type}`), Buffer.alloc(4)];
  before.writeUInt32BE(body.length);
  after.writeUInt32BE(crc32(body, crc32(type)));
  return [before, body, after];
}
