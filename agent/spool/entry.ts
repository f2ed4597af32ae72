import { z } from 'zod';
import type { Still } from '../sources/source.js';

// A spooled still is one file: a line of JSON, then the picture's bytes.

const headerSchema = z.object({
  version: z.literal(1),
  name: z.string(),
  capturedAt: z.iso.datetime(),
  bytes: z.number(),
  thinnedTo: z.number().optional(),
  leftOutCount: z.number().optional(),
});

export interface NamedStill extends Still {
  /** Within the inbox, or the folder that stills are saved to. */
  readonly name: string;
}

export function encodeEntry({ name, bytes, atMs, thinnedTo, leftOutCount }: NamedStill): Buffer {
  const capturedAt = new Date(atMs).toISOString();
  const header: z.infer<typeof headerSchema> = {
    version: 1,
    name,
    capturedAt,
    bytes: bytes.length,
    thinnedTo,
    leftOutCount,
  };
  return Buffer.concat([Buffer.from(`${JSON.stringify(header)}\n`), bytes]);
}

/** Undefined if the file is damaged, or from a later version. */
export function decodeEntry(file: Buffer): NamedStill | undefined {
  const start = file.indexOf('\n') + 1;
  try {
    const { name, capturedAt, bytes, thinnedTo, leftOutCount } = headerSchema.parse(
      JSON.parse(file.toString('utf8', 0, start)),
    );
    return file.length - start === bytes
      ? { name, bytes: file.subarray(start), atMs: Date.parse(capturedAt), thinnedTo, leftOutCount }
      : undefined;
  } catch {
    return undefined;
  }
}
