import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { crc32, createDeflate, createInflate } from 'node:zlib';
import type { Size } from '../domain/detection.js';

/** Of the first six passes of Adam7: the first column and row of each, and the steps to the next. */
const PASSES = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
] as const;
type Pass = (typeof PASSES)[number];
/** A longer picture is read at a quarter of its width and height, and any other at half. */
const MOST_HALVED_SIDE = 6000;
const [SIGNATURE_BYTES, HEADER_END] = [8, 33];
const CHANNELS_BY_COLOUR_TYPE = [1, 0, 3, 1, 2, 0, 4];

/**
 * An interlaced PNG has to be unpacked whole. One of its passes is a smaller, plain PNG, which can be read a few rows at
 * a time.
 */
export async function onePassOfPng(file: Buffer): Promise<Buffer> {
  const header = Buffer.from(file.subarray(16, HEADER_END - 4));
  const [width, height] = [header.readUInt32BE(0), header.readUInt32BE(4)];
  const pixelBits = header.readUInt8(8) * (CHANNELS_BY_COLOUR_TYPE[header.readUInt8(9)] ?? 0);
  const sizeOf = ([left, top, across, down]: Pass): Size => ({
    width: Math.ceil((width - left) / across),
    height: Math.ceil((height - top) / down),
  });
  const bytesOf = (size: Size): number => size.height * (1 + Math.ceil((size.width * pixelBits) / 8));
  const chosen = Math.max(width, height) > MOST_HALVED_SIDE ? 3 : 5;
  const size = sizeOf(PASSES[chosen]);
  const start = PASSES.slice(0, chosen).reduce((sum, pass) => sum + bytesOf(sizeOf(pass)), 0);
  const end = start + bytesOf(size);

  const [packed, others] = [[] as Buffer[], [] as Buffer[]];
  for (let at = HEADER_END; at + 12 <= file.length; at += 12 + file.readUInt32BE(at)) {
    const whole = file.subarray(at, at + 12 + file.readUInt32BE(at));
    if (whole.toString('latin1', 4, 8) === 'IDAT') packed.push(whole.subarray(8, -4));
    else if (packed.length === 0) others.push(whole);
  }
  async function* chosenPass(parts: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let at = 0;
    for await (const part of parts) {
      if (at < end && at + part.length > start) yield part.subarray(Math.max(0, start - at), end - at);
      at += part.length;
    }
  }
  const body = await pipeline(
    packed,
    createInflate({ chunkSize: 65_536 }),
    chosenPass,
    createDeflate({ level: 1 }),
    buffer,
  );
  header.writeUInt32BE(size.width, 0);
  header.writeUInt32BE(size.height, 4);
  header.writeUInt8(0, 12);
  const chunks = [...chunkOf('IHDR', header), ...others, ...chunkOf('IDAT', body), ...chunkOf('IEND', Buffer.alloc(0))];
  return Buffer.concat([file.subarray(0, SIGNATURE_BYTES), ...chunks]);
}

function chunkOf(type: string, body: Buffer): Buffer[] {
  const [before, after] = [Buffer.from(`    ${type}`), Buffer.alloc(4)];
  before.writeUInt32BE(body.length);
  after.writeUInt32BE(crc32(body, crc32(type)));
  return [before, body, after];
}
