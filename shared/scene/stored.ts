import { z } from 'zod';

// The stored forms of bytes, boxes and views.

export const bytesSchema = z.codec(z.string(), z.instanceof(Uint8Array<ArrayBufferLike>), {
  decode: (text) => Buffer.from(text, 'base64'),
  encode: (data) => Buffer.from(data).toString('base64'),
});
export const boxSchema = z.custom<readonly [number, number, number, number]>(
  (value) => Array.isArray(value) && value.length === 4 && value.every(Number.isFinite),
);
export const viewSchema = z.object({ width: z.number(), height: z.number(), grey: bytesSchema });
