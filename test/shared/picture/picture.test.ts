import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readPlainJpegSize } from '../../../shared/picture/jpegHeader.js';
import { openPicture } from '../../../shared/picture/openPicture.js';
import { still } from '../../support/pictures.js';

const clean = await still(['person', 9, 9]);
const pixelsOf = async (bytes: Buffer) => (await (await openPicture(bytes)).pixels({ width: 64, height: 64 })).data;

describe("a camera's JPEG", () => {
  const comment = Buffer.concat([Buffer.from([0xff, 0xfe, 0, 4, 1, 2]), Buffer.alloc(608, 7)]);

  it.each([
    ['a comment longer than declared', Buffer.concat([clean.subarray(0, 2), comment, clean.subarray(2)])],
    ['bytes after the end', Buffer.concat([clean, Buffer.from('dhav\0\0\0\0')])],
    ['padding of zeros', Buffer.concat([clean, Buffer.alloc(3000)])],
    ['no end marker', clean.subarray(0, -2)],
  ])('with %s reads like a clean one', async (_, bytes) => {
    expect((await pixelsOf(bytes)).equals(await pixelsOf(clean))).toBe(true);
  });

  it('that lacks its last rows is refused', async () => {
    await expect(pixelsOf(clean.subarray(0, -100)).then(() => 'read')).rejects.toThrow('cut short');
  });
});

it('the quick JPEG header reader survives any damage to a header', () => {
  expect(readPlainJpegSize(clean)).toEqual({ width: 640, height: 640 });
  fc.assert(
    fc.property(fc.nat(300), fc.nat(255), fc.nat(300), (at, value, length) => {
      const damaged = Buffer.from(clean.subarray(0, length));
      damaged[at] = value;
      expect(readPlainJpegSize(damaged)?.width ?? 1).toBeGreaterThan(0);
    }),
  );
});

it('a BMP over the pixel limit is refused from its header', async () => {
  const header = Buffer.alloc(54);
  header.write('BM');
  header.writeUInt32LE(40, 14);
  header.writeUInt32LE(30_000, 18);
  header.writeInt32LE(-30_000, 22);
  await expect(openPicture(header)).rejects.toThrow('30000 x 30000 pixels, over the limit');
});
