// Sequences that are put together from the reference data, for what it has no real footage of.
import sharp from 'sharp';
import { readReference, readReferenceJson, stillsOf } from './reference.js';

/** Stretches of sequences in which someone comes, each with that person's usual height in pixels. */
export const WALKERS = [
  { scene: 'aboda-yard', from: 4, to: 22, seconds: 1, pixels: 172 },
  { scene: 'atrium', from: 0, to: 14, seconds: 1, pixels: 74 },
  { scene: 'office-visitor', from: 6, to: 20, seconds: 2, pixels: 197 },
  { scene: 'door-courier', from: 0, to: 15, seconds: 1, pixels: 175 },
  { scene: 'porch-parcels-taken', from: 0, to: 13, seconds: 1, pixels: 95 },
  { scene: 'intel-room-one-by-one', from: 0, to: 18, seconds: 1, pixels: 374 },
];

/** The sequence set into a 1080p still, and scaled so that its person is this many pixels tall. */
export async function fromAfar({ scene, from, to, pixels }: (typeof WALKERS)[number], tallPixels: number) {
  const stills = stillsOf(scene).slice(from, to);
  const { width } = await sharp(stills[0]).metadata();
  const scaled = (still: Buffer) => sharp(still).resize(Math.round((width * tallPixels) / pixels));
  const wide = readReference('data/stills/alley-day.jpg');
  return Promise.all(
    stills.map(async (still) =>
      sharp(wide)
        .composite([{ input: await scaled(still).png().toBuffer(), left: 500, top: 400 }])
        .jpeg({ quality: 85 })
        .toBuffer(),
    ),
  );
}

/** Every dog and cat of the COCO pictures, cut out by its box. */
export function pets(): Promise<Buffer[]> {
  const { images, annotations, categories } = readReferenceJson('data/coco/instances.json');
  const ids = categories
    .filter(({ name }: { name: string }) => ['cat', 'dog'].includes(name))
    .map(({ id }: { id: number }) => id);
  const boxes: { image_id: number; category_id: number; bbox: number[] }[] = annotations;
  return Promise.all(
    boxes
      .filter((one) => ids.includes(one.category_id))
      .map((one) => {
        const [left, top, width, height] = one.bbox.map(Math.floor) as [number, number, number, number];
        const name = images.find(({ id }: { id: number }) => id === one.image_id).file_name;
        return sharp(readReference('data/coco/images', name)).extract({ left, top, width, height }).png().toBuffer();
      }),
  );
}

/** An empty still, and then eight in which the cut-out crosses its foot, at this share of its height. */
export async function crossing(ground: Buffer, cutOut: Buffer, share: number, isGrey: boolean) {
  const { width, height } = await sharp(ground).metadata();
  const side = Math.round(share * height);
  const input = await sharp(cutOut).resize(side, side, { fit: 'inside' }).toBuffer();
  const at = (step: number) => [{ input, left: Math.round(((width - side) * step) / 7), top: height - side - 10 }];
  return Promise.all(
    [[], ...[0, 1, 2, 3, 4, 5, 6, 7].map(at)].map(async (layers) =>
      sharp(await sharp(ground).composite(layers).png().toBuffer())
        .greyscale(isGrey)
        .jpeg({ quality: 85 })
        .toBuffer(),
    ),
  );
}

/** A real still of a spider on the lens, and the same with hedge in its place. */
export async function spiderStills() {
  const spider = readReference('data/stills/bogus_spider.jpg');
  const hedge = await sharp(spider).extract({ left: 1440, top: 150, width: 400, height: 420 }).toBuffer();
  const without = await sharp(spider)
    .composite([{ input: hedge, left: 1045, top: 150 }])
    .jpeg({ quality: 90 })
    .toBuffer();
  return { spider, without };
}
