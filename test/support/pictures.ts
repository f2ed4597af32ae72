import sharp from 'sharp';
import type { Box } from '../../shared/domain/detection.js';
import { packagePath } from '../../shared/util/files.js';
import { COLOURS } from './models.js';

/** A thing that the colour models find, at a column and row of a 10 x 10 grid. */
export type Thing = readonly [label: keyof typeof COLOURS, column: number, row: number];

const CELL = 64;

function svgOf(things: readonly Thing[], background: string, width: number, height: number) {
  const squares = things.map(
    ([label, column, row]) =>
      `<rect x="${column * CELL}" y="${row * CELL}" width="${CELL}" height="${CELL}" fill="${COLOURS[label]}"/>`,
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">
    <rect width="100%" height="100%" fill="${background}"/>${squares.join('')}</svg>`;
}

export function drawScene(things: readonly Thing[] = [], { background = '#777', width = 640, height = 640 } = {}) {
  return sharp(Buffer.from(svgOf(things, background, width, height))).removeAlpha();
}

export const still = (...things: Thing[]) => drawScene(things).jpeg({ quality: 92 }).toBuffer();

/** A small JPEG whose header claims another size. */
export async function jpegClaiming(width: number, height: number) {
  const jpeg = await still();
  const frameHeader = jpeg.indexOf(Buffer.from([0xff, 0xc0]));
  jpeg.writeUInt16BE(height, frameHeader + 5);
  jpeg.writeUInt16BE(width, frameHeader + 7);
  return jpeg;
}

/** The same picture in other bytes: a comment segment holds the number. */
export function numbered(jpeg: Buffer, number: number) {
  const comment = Buffer.from([0xff, 0xfe, 0, 6, 0, 0, 0, 0]);
  comment.writeUInt32BE(number, 4);
  return Buffer.concat([jpeg.subarray(0, 2), comment, jpeg.subarray(2)]);
}

export const numberIn = (jpeg: Buffer) => jpeg.readUInt32BE(6);

/** The same squares on the sample scene, in grey so that the colour models find nothing else. */
export async function sceneStill(...things: Thing[]) {
  const scene = await sharp(packagePath('assets', 'sample-scene.jpg')).resize(640, 640).greyscale().png().toBuffer();
  const squares = await sharp(Buffer.from(svgOf(things, 'none', 640, 640)))
    .png()
    .toBuffer();
  return sharp(scene)
    .toColourspace('srgb')
    .composite([{ input: squares }])
    .jpeg({ quality: 80 })
    .toBuffer();
}

/** A picture with a flat patch over a box, given in pixels. */
export function covered(picture: Buffer, [left, top, right, bottom]: Box, background: string) {
  const patch = { create: { width: right - left, height: bottom - top, channels: 3, background } } as const;
  return sharp(picture)
    .composite([{ input: patch, left, top }])
    .jpeg({ quality: 92 })
    .toBuffer();
}
