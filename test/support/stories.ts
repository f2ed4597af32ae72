// Short sequences of drawn stills, in which `outlineModel` finds the people.
import sharp from 'sharp';
import { packagePath } from '../../shared/util/files.js';
import { COLOURS } from './models.js';

type Shape = readonly [fill: string, x: number, y: number, width: number, height: number, opacity?: number];

const ground = await sharp(packagePath('assets', 'sample-scene.jpg'))
  .resize(640, 640)
  .greyscale()
  .toColourspace('srgb')
  .png()
  .toBuffer();

export function drawn(...shapes: Shape[]) {
  const rects = shapes.map(
    ([fill, x, y, width, height, opacity = 1]) =>
      `<rect x="${x}" y="${y}" width="${width}" height="${height}" fill="${fill}" opacity="${opacity}"/>`,
  );
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="640" height="640">${rects.join('')}</svg>`;
  return sharp(ground)
    .composite([{ input: Buffer.from(svg) }])
    .jpeg({ quality: 90 })
    .toBuffer();
}

const person = (x: number, y: number, side: number): Shape => [COLOURS.person, x, y, side, side];

/** An empty still, and someone who comes from afar right up to the camera. */
export const approaching = () =>
  Promise.all([
    drawn(),
    ...[64, 64, 96, 128, 160, 192, 224, 256].map((side, step) => drawn(person(192, 64 + 32 * step, side))),
  ]);

/** Someone walks past, and the picture has `before` until they have passed its middle, and `after` from then on. */
export const passing = (before: Shape[], after: Shape[]) =>
  Promise.all([
    drawn(...before),
    ...[0, 1, 2, 3, 4, 5].map((step) => drawn(...(step < 3 ? before : after), person(32 + 80 * step, 384, 128))),
    drawn(...after),
  ]);

/** A carton with a label, where `passing` walks. */
export const CARTON: Shape[] = [
  ['#e8e0d0', 270, 500, 70, 56],
  ['#b0a898', 290, 514, 24, 16],
];
