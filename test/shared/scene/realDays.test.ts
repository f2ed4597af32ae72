import { readdirSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { type Detector, loadDetector } from '../../../shared/library.js';
import { captureTimeIn } from '../../../shared/storage/names.js';
import { toldIn, watchCamera } from '../../support/camera.js';
import { hasReference, readReference, referencePath, stillsOf } from '../../support/reference.js';

let loading: Promise<Detector> | undefined;
const detector = () => (loading ??= loadDetector(readReference('models/yolox_nano.onnx'), { threads: 1 }));
afterAll(async () => (await loading)?.close());

const burstOf = (file: string) => file.replace(/^.*-|\.jpg$/g, '');

/** What is told of one burst of the lane, whose stills come in this order, after the bursts before it. */
async function toldOf(burst: string, order: number[], earlierCount: number) {
  const files = readdirSync(referencePath('data/days/lane')).sort();
  const start = files.findIndex((file) => burstOf(file) === burst);
  const camera = watchCamera('rules: [{ labels: vehicle }]', await detector());
  const show = (file: string) =>
    camera.show((captureTimeIn(file)! - captureTimeIn(files[start]!)!) / 1000, readReference('data/days/lane', file));
  for (const file of files.slice(start - 3 * earlierCount, start)) await show(file);
  const told: string[] = [];
  for (const number of order) told.push(...toldIn(await show(files[start + number - 1]!)));
  return told;
}

describe.skipIf(!hasReference)('a lane at night, from a camera that sends bursts (needs the reference data)', () => {
  // The car that turns in burst 1219_021332 is the one that came in 1219_021144.
  it.each(['1217_034805', '1219_021144', '1219_025944'])('has a car come in burst %s', async (burst) => {
    for (const earlierCount of [1, 4])
      expect(await toldOf(burst, [1, 2, 3], earlierCount)).toContain('vehicle arrives');
  });

  it.each(['123', '132', '213', '231', '312', '321'])(
    'has a car come where another stood hours before, in the order %s',
    async (order) => {
      for (const earlierCount of [1, 3])
        expect(await toldOf('1218_225359', order.split('').map(Number), earlierCount)).toContain('vehicle arrives');
    },
  );
});

describe.skipIf(!hasReference)('a car park over five days (needs the reference data)', () => {
  it.each([15, 60])(
    'has a car come to a bay that was empty in other light, with %i minutes between stills',
    async (minutes) => {
      const camera = watchCamera('rules: [{ labels: vehicle }]', await detector());
      const alerting: number[] = [];
      for (const [nth, bytes] of stillsOf('site-carpark').entries())
        if (toldIn(await camera.show(60 * minutes * nth, bytes)).length > 0) alerting.push(nth + 1);

      expect(alerting).toEqual(expect.arrayContaining([10, 19, 36]));
      const quiet = [4, 5, 6, 7, 8, 9, 14, 18, 21, 23, 25, 26, 29, 30, 35, 37, 38, 39];
      expect(alerting.filter((number) => quiet.includes(number)).length).toBeLessThanOrEqual(1);
    },
  );
});
