import { spawnSync } from 'node:child_process';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { onePassOfPng } from '../../../shared/picture/interlacedPng.js';
import { openForAnalysis } from '../../../shared/picture/openForAnalysis.js';
import { openPicture } from '../../../shared/picture/openPicture.js';
import { eighthOfProgressiveJpeg } from '../../../shared/picture/progressiveJpeg.js';
import { toJpeg } from '../../../shared/picture/toJpeg.js';
import { packagePath } from '../../../shared/util/files.js';
import { heicOf } from '../../support/heic.js';
import { jpegClaiming } from '../../support/pictures.js';

const scene = (width: number, height: number) =>
  sharp(packagePath('assets', 'sample-scene.jpg')).resize(width, height, { fit: 'fill' });
const SMALL = { width: 48, height: 48 };
const smallOf = (bytes: Buffer) =>
  sharp(bytes, { autoOrient: true })
    .resize({ ...SMALL, fit: 'fill', kernel: 'linear' })
    .flatten({ background: '#fff' })
    .toColourspace('srgb')
    .raw()
    .toBuffer();
/** In levels, on average. A picture that is turned wrongly differs by 30 and more. */
const differenceOf = (a: Buffer, b: Buffer) =>
  a.reduce((sum, level, at) => sum + Math.abs(level - b[at]!), 0) / a.length;
const opened = async (bytes: Buffer) => (await (await openPicture(bytes)).pixels(SMALL)).data;

describe('the first scans of a progressive JPEG', () => {
  const eighthOf = (jpeg: Buffer) => eighthOfProgressiveJpeg(jpeg, false).png().toBuffer().then(smallOf);

  it.each([
    [1531, 1009, {}],
    [1536, 1024, { chromaSubsampling: '4:4:4', quality: 98 }],
    [1001, 1777, { mozjpeg: true }],
    [1600, 1203, { mozjpeg: true, chromaSubsampling: '4:4:4', quality: 60 }],
  ])('of %i x %i, %j, show what libjpeg does', async (width, height, options) => {
    for (const space of ['srgb', 'b-w']) {
      const jpeg = await scene(width, height)
        .toColourspace(space)
        .jpeg({ progressive: true, ...options })
        .toBuffer();
      expect(differenceOf(await eighthOf(jpeg), await smallOf(jpeg))).toBeLessThan(3);
    }
  });

  it('of 24 megapixels are turned upright, and salvaged when the file is cut short', async () => {
    const image = scene(6000, 4000).withMetadata({ orientation: 6 });
    const jpeg = await image.jpeg({ progressive: true, chromaSubsampling: '4:4:4', quality: 50 }).toBuffer();
    expect(await openPicture(jpeg)).toMatchObject({ width: 4000, height: 6000 });
    expect(differenceOf(await opened(jpeg), await smallOf(jpeg))).toBeLessThan(3);
    expect((await openForAnalysis(jpeg.subarray(0, -5000))).damage).toContain('cut short');
    await expect(openForAnalysis(jpeg.subarray(0, 3000))).rejects.toMatchObject({ name: 'PictureError' });
  });
});

it.each([
  ['16 bits with alpha', () => scene(1203, 801).ensureAlpha(0.5).toColourspace('rgb16'), {}, 601],
  ['a palette', () => scene(1200, 800), { palette: true, colours: 16, dither: 0 }, 600],
  ['grey', () => scene(6003, 403).toColourspace('b-w'), { adaptiveFiltering: true }, 1501],
  ['an orientation', () => scene(1200, 800).withMetadata({ orientation: 8 }), {}, 600],
])('one pass of an interlaced PNG with %s shows what the whole does', async (_, make, options, width) => {
  const png = await make()
    .png({ progressive: true, compressionLevel: 1, ...options })
    .toBuffer();
  const pass = await onePassOfPng(png);
  expect(await sharp(pass).metadata()).toMatchObject({ width, isProgressive: false });
  expect(differenceOf(await smallOf(pass), await smallOf(png))).toBeLessThan(3);
  await expect(onePassOfPng(png.subarray(0, png.length / 2))).rejects.toThrow('end of file');
});

const canWriteHeic = String(spawnSync('ffmpeg', ['-encoders']).stdout).includes('libx265');
it.skipIf(!canWriteHeic).each([0, 1, 2, 3])(
  'the tiles of a HEIC are joined, after %i quarter turns',
  async (quarterTurns) => {
    const tile = await scene(256, 256).png().toBuffer();
    const grid = await sharp(Array(6).fill(tile), { join: { across: 3 } })
      .png()
      .toBuffer();
    const cut = await sharp(grid).extract({ left: 0, top: 0, width: 668, height: 412 }).png().toBuffer();
    const heic = heicOf(tile, 3, 2, { side: 256, cut: 100, quarterTurns });
    expect((await openPicture(heic)).width).toBe(quarterTurns % 2 ? 412 : 668);
    const wanted = await smallOf(
      await sharp(cut)
        .rotate(-90 * quarterTurns)
        .toBuffer(),
    );
    expect(differenceOf(await opened(heic), wanted)).toBeLessThan(6);
  },
);

it('a picture that is decoded in another process shows the same, and is refused with the cause if damaged', async () => {
  const create = { width: 6000, height: 4000, channels: 3, background: '#c83214' } as const;
  const webp = await sharp({ create }).webp({ lossless: true, effort: 0 }).toBuffer();
  expect([...(await opened(webp)).subarray(0, 3)]).toEqual([200, 50, 20]);
  await expect(opened(Buffer.from(webp).fill(0xff, 30))).rejects.toMatchObject({ name: 'PictureError' });
});

it("a phone's 8192 x 6144 picture passes", async () => {
  expect(await openPicture(await jpegClaiming(8192, 6144))).toMatchObject({ width: 8192 });
});

it('a picture whose format needs too much memory is refused from its header', async () => {
  const avif = await scene(64, 64).avif({ effort: 0 }).toBuffer();
  for (const [nth, side] of [8000, 6000].entries()) avif.writeUInt32BE(side, avif.indexOf('ispe') + 8 + 4 * nth);
  await expect(openPicture(avif)).rejects.toThrow(/8000 x 6000 pixels take about \d+ MB to decode, over the limit/);
});

it('an original that was stored under the earlier limits still opens', async () => {
  const create = { width: 9000, height: 6000, channels: 3, background: '#f00' } as const;
  const stored = Buffer.concat([await sharp({ create }).jpeg().toBuffer()], 40e6);
  expect(await sharp(await toJpeg(stored, 90)).metadata()).toMatchObject({ height: 4096 });
});
