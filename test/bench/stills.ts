import sharp from 'sharp';
import { createDetector } from '../../shared/vision/detector.js';
import { readReference } from '../support/reference.js';

const source = readReference('data/stills/BadNeighbor4K.jpg');
const at = (width: number) => sharp(source).resize(width).jpeg({ quality: 85 }).toBuffer();

/** One real camera's view of a person and two cars, at each size. */
export const STILLS = { '720p': await at(1280), '1080p': await at(1920), '4K': await at(3840) };

/** The 1080p still with its person painted over. */
export async function withoutPerson(visited: Buffer) {
  const detector = await createDetector(readReference('models/yolox_nano.onnx'), { threads: 1 });
  const [x1, y1, x2, y2] = (await detector.detect(visited)).find(({ label }) => label === 'person')!.box;
  await detector.close();
  const cover = `<svg width="1920" height="1080"><path d="M${x1 - 20} ${y1 - 20}H${x2 + 20}V${y2 + 20}H${x1 - 20}z" fill="#777"/></svg>`;
  return sharp(visited)
    .composite([{ input: Buffer.from(cover) }])
    .jpeg({ quality: 85 })
    .toBuffer();
}

export async function withPasserBy(empty: Buffer, left: number) {
  const passerBy = await sharp(readReference('data/photos/bus.jpg'))
    .extract({ left: 30, top: 380, width: 200, height: 540 })
    .resize({ height: 300 })
    .toBuffer();
  return sharp(empty)
    .composite([{ input: passerBy, left, top: 700 }])
    .jpeg({ quality: 85 })
    .toBuffer();
}
