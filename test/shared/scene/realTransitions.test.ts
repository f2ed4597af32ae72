import sharp from 'sharp';
import { afterAll, describe, expect, it } from 'vitest';
import { type Detector, loadDetector } from '../../../shared/library.js';
import { DAY_MS } from '../../../shared/util/time.js';
import { toldIn, watchCamera } from '../../support/camera.js';
import { covered } from '../../support/pictures.js';
import { hasReference, readReference, stillsOf } from '../../support/reference.js';

let loading: Promise<Detector> | undefined;
const detector = () => (loading ??= loadDetector(readReference('models/yolox_nano.onnx'), { threads: 1 }));
afterAll(async () => (await loading)?.close());

/** What is told, each with the time of its still. */
async function told(yaml: string | undefined, stills: (readonly [seconds: number, bytes: Buffer])[]) {
  const camera = watchCamera(yaml, await detector());
  const all: [string, number][] = [];
  for (const [seconds, bytes] of stills)
    for (const what of toldIn(await camera.show(seconds, bytes))) all.push([what, seconds]);
  return all;
}
const whatOf = (all: [string, number][]) => all.map(([what]) => what);
const every = (interval: number, stills: Buffer[], from = 0) =>
  stills.map((bytes, index) => [from + index * interval, bytes] as const);

describe.skipIf(!hasReference)('on real stills (needs the reference data)', () => {
  it.each([8, 9, 10, 11])('a walker is named, though a car came in still %i, when they were faint', async (from) => {
    const car = await sharp(stillsOf('lot-person-crosses')[0])
      .extract({ left: 262, top: 44, width: 58, height: 56 })
      .toBuffer();
    const withCar = (bytes: Buffer) =>
      sharp(bytes)
        .composite([{ input: car, left: 170, top: 40 }])
        .jpeg({ quality: 90 })
        .toBuffer();
    const stills = await Promise.all(
      stillsOf('lot-person-crosses')
        .slice(0, 20)
        .map(async (bytes, index) => (index + 1 < from ? bytes : withCar(bytes))),
    );
    expect(whatOf(await told(undefined, every(1, stills))).sort()).toEqual(['person arrives', 'vehicle arrives']);
  });

  it.each([1, 10, 60, 86_400].flatMap((lead) => [600, 3600, DAY_MS / 1000].map((gap) => [lead, gap])))(
    'each visitor of a camera that sends one still for each alerts, %i s after an empty still and %i s apart',
    async (lead, gap) => {
      const room = stillsOf('intel-room-one-by-one');
      for (const order of [
        [13, 16, 14],
        [14, 13, 16],
      ]) {
        const visits = every(
          gap,
          order.map((number) => room[number - 1]!),
        );
        expect(await told(undefined, [[-lead, room[0]!], ...visits])).toEqual(
          visits.map(([seconds]) => ['person arrives', seconds]),
        );
      }
    },
  );

  it.each([
    [1, 10],
    [1, 290],
    [2, 60],
  ])(
    'a car that drives off behind a van has left within ten minutes, at %i s and then %i s',
    async (interval, calm) => {
      const stills = stillsOf('flats-cars-leave').slice(0, 18);
      const after = every(calm, Array(Math.min(20, Math.floor(600 / calm))).fill(stills.at(-1)), 18 * interval);
      const all = await told('rules: [{ labels: vehicle, when: leaves, cooldown: 0s }]', [
        ...every(interval, stills),
        ...after,
      ]);
      expect(whatOf(all)).toEqual(['vehicle leaves']);
      expect(all[0]![1]).toBeGreaterThan(12 * interval);
    },
  );

  it('nothing leaves an empty site in two days of changing light', async () => {
    expect(await told('rules: [{ labels: vehicle, when: leaves }]', every(3600, stillsOf('site-empty')))).toEqual([]);
  });

  it('most cars on a road are told as leaving, though the next is often of a like colour', async () => {
    const all = await told(
      'rules: [{ labels: vehicle, when: leaves, cooldown: 0s }]',
      every(1, stillsOf('road-from-above')),
    );
    expect(all.length).toBeGreaterThanOrEqual(9);
  });

  it.each([0.775, 0.78, 0.785])(
    'a parked pickup does not leave a zone whose edge is at %f, where its box wobbles',
    async (edge) => {
      for (const [side, interval] of [
        [0, 1],
        [1, 1],
        [1, 30],
      ] as const) {
        const zone = `[[0, ${edge}], [0, ${side}], [1, ${side}], [1, ${edge}]]`;
        const yaml = `cameras: { drive: { zones: { bay: ${zone} } } }\nrules: [{ labels: vehicle, when: leaves, zones: bay }]`;
        expect(await told(yaml, every(interval, stillsOf('yard-rain')))).toEqual([]);
      }
    },
  );

  it.each([
    ['glare', (bytes: Buffer) => sharp(bytes).linear(0.2, 210).toBuffer()],
    ['the dark', (bytes: Buffer) => sharp(bytes).linear(0.08).toBuffer()],
    ['a misted lens', (bytes: Buffer) => sharp(bytes).blur(12).toBuffer()],
    ['a drop on the lens', (bytes: Buffer) => covered(bytes, [240, 30, 320, 120], '#999')],
  ])('parked cars neither leave nor arrive in %s', async (_, hide) => {
    const [parked] = stillsOf('lot-person-crosses') as [Buffer];
    const stills = [parked, parked, ...Array(4).fill(await hide(parked)), parked, parked];
    for (const interval of [2, 600])
      expect(await told('rules: [{ when: leaves }, { cooldown: 0s }]', every(interval, stills))).toEqual([]);
  });

  it.each([
    [5, 1],
    [6, 1],
    [7, 1],
    [8, 1],
    [5, 12],
    [7, 12],
  ])('an arriving car stays and does not leave, when the still after %i others comes %i later', async (index, by) => {
    const lot = stillsOf('lot-car-arrives');
    const stills = [...every(1, lot.slice(0, 15)), ...every(20, lot.slice(15, 23), 20)];
    const zones = 'cameras: { drive: { zones: { bay: [[0.3, 0.4], [0.85, 0.4], [0.85, 0.6], [0.3, 0.6]] } } }\n';
    for (const zone of ['', 'zones: bay']) {
      const yaml = `${zones}rules: [{ labels: vehicle, when: leaves, ${zone} }, { labels: vehicle, when: stays 2m, ${zone} }]`;
      expect(whatOf(await told(yaml, stills.toSpliced(index, 1).toSpliced(index + by, 0, stills[index]!)))).toEqual([
        'vehicle stays',
      ]);
    }
  });
});
