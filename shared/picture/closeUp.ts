import sharp from 'sharp';
import { centreOf, clamp, scaleBox, sizeOf } from '../domain/box.js';
import type { Box, Size } from '../domain/detection.js';
import { isSameSize } from './change/view.js';
import { MOST_KEPT_PIXELS } from './limits.js';
import { type Picture, pictureOf, type Pixels } from './picture.js';

const SIZE = { width: 720, height: 400 };
const MAX_TILES = 3;
/** A crop shows this much more than its box, and this share of the picture, or a distant figure would be all blur. */
const CROP = { margin: 1.35, leastShare: 0.15 };

/** A JPEG of the first few boxes, enlarged and side by side. Boxes are in shares of the picture. */
export async function closeUpOf(
  picture: Picture,
  boxes: readonly Box[],
  { width, height }: Size = SIZE,
): Promise<Buffer> {
  const whole = await picture.pixels(detailSizeOf(picture));
  const shown = boxes.slice(0, MAX_TILES);
  const tile = { width: Math.floor(width / shown.length), height };
  const tiles = shown.map(async (box, index) => {
    const region = cropAround(scaleBox(box, whole.width, whole.height), tile, whole);
    const { data } = await pictureOf(whole, region).pixels(tile);
    return { input: data, raw: { ...tile, channels: 3 as const }, left: index * tile.width, top: 0 };
  });
  return sharp({ create: { width, height, channels: 3, background: '#000' } })
    .composite(await Promise.all(tiles))
    .jpeg({ quality: 82 })
    .toBuffer();
}

/** The picture decoded once, for all that is looked at or shown of it. Only a request for yet more pixels decodes again. */
export function decodedOnce(picture: Picture): Picture {
  const size = detailSizeOf(picture);
  let decoding: Promise<Pixels> | undefined;
  return {
    ...picture,
    async pixels(wanted) {
      if (size.width < picture.width && wanted.width > size.width) return picture.pixels(wanted);
      const whole = await (decoding ??= picture.pixels(size));
      return isSameSize(wanted, size) ? whole : pictureOf(whole).pixels(wanted);
    },
  };
}

/** More pixels than these would add little to a close-up, and much to the memory that it takes. */
export function detailSizeOf({ width, height }: Size): Size {
  // At under a quarter of its width, a large JPEG is shrunk as it is read.
  const scale = Math.min(1, (width * height > MOST_KEPT_PIXELS ? 2000 : 2560) / Math.max(width, height));
  return { width: Math.ceil(width * scale), height: Math.ceil(height * scale) };
}

/** In the tile's shape, and inside the picture. Where the box does not fit, its top does, since faces are there. */
function cropAround(box: Box, tile: Size, picture: Size): Box {
  const [size, aspect] = [sizeOf(box), tile.width / tile.height];
  const wanted = Math.max(
    CROP.margin * size.height,
    (CROP.margin * size.width) / aspect,
    CROP.leastShare * picture.height,
  );
  const height = Math.max(1, Math.floor(Math.min(wanted, picture.height, picture.width / aspect)));
  const width = clamp(Math.floor(height * aspect), 1, picture.width);
  const [x, y] = centreOf(box);
  const left = Math.round(clamp(x - width / 2, 0, picture.width - width));
  const top = Math.round(clamp(Math.min(y - height / 2, box[1] - 0.05 * height), 0, picture.height - height));
  return [left, top, left + width, top + height];
}
