import sharp, { type Region } from 'sharp';
import { packagePath } from '../../shared/util/files.js';
import { outlineText } from '../../shared/vision/draw/lettering.js';

const [WIDTH, HEIGHT] = [1280, 720];
const scene = await sharp(packagePath('assets', 'sample-scene.jpg'))
  .resize(WIDTH, HEIGHT)
  .removeAlpha()
  .raw()
  .toBuffer();
let seed = 1;

/** From 0 to 1, the same in every run. */
const random = () => (seed = (Math.imul(seed, 1_664_525) + 1_013_904_223) >>> 0) / 2 ** 32;

/** The sample scene as a camera gives it: with fresh noise, a clock, and perhaps a small figure. */
export function yardStill({
  clock = '12:00:00',
  gain = 1,
  figure,
}: { clock?: string; gain?: number; figure?: Region } = {}) {
  const pixels = new Uint8ClampedArray(scene.length);
  for (let at = 0; at < pixels.length; at++) pixels[at] = gain * scene[at]! + 20 * (random() - 0.5);
  for (let y = figure?.top ?? 0; figure && y < figure.top + figure.height; y++) {
    for (let at = 3 * (y * WIDTH + figure.left); at < 3 * (y * WIDTH + figure.left + figure.width); at++) {
      pixels[at] = pixels[at]! + (scene[3 * (figure.top * WIDTH + figure.left) + 1]! > 110 ? -45 : 45);
    }
  }
  const digits = `2026-06-16 ${clock}`
    .split('')
    .map((digit, index) => `<path transform="translate(${24 + 19 * index} 48)" d="${outlineText(digit, 30).path}"/>`);
  const overlay = `<svg xmlns="http://www.w3.org/2000/svg" width="420" height="60" fill="#fff">${digits.join('')}</svg>`;
  return sharp(pixels, { raw: { width: WIDTH, height: HEIGHT, channels: 3 } })
    .composite([{ input: Buffer.from(overlay), left: 0, top: 0 }])
    .jpeg({ quality: 80 })
    .toBuffer();
}
