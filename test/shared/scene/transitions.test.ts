import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Box, Detection } from '../../../shared/domain/detection.js';
import { toldIn, watchCamera } from '../../support/camera.js';
import { covered, sceneStill, still, type Thing } from '../../support/pictures.js';

/** The zone is the right half. */
const ZONES = 'cameras: { drive: { zones: { bay: [[0.5, 0], [1, 0], [1, 1], [0.5, 1]] } } }\n';
const everyVerb = (more = '') =>
  `${ZONES}rules: [${['arrives', 'stays 2m', 'leaves'].map((when) => `{ when: ${when}, cooldown: 0s, ${more} }`).join()}]`;

type Script = [seconds: number, ...Thing[]][];

async function told(yaml: string, script: Script) {
  const camera = watchCamera(yaml);
  const all: string[] = [];
  for (const [seconds, ...things] of script) all.push(...toldIn(await camera.see(seconds, ...things)));
  return all;
}

describe.each(['', 'zones: bay'])('stills out of order, for rules with "%s"', (zone) => {
  const drivingIn: Script = [2, 3, 4, 5, 6, 7].map((column, second) => [10 + second, ['car', column, 6]]);
  const parked: Script = [20, 40, 60, 80, 100, 120, 140, 160].map((seconds) => [seconds, ['car', 7, 6]]);

  it('make no arriving car leave, and lose no stay', async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.shuffledSubarray([...drivingIn, ...drivingIn.slice(2, 4)], { minLength: 8 }),
        async (order) => {
          expect(await told(everyVerb(zone), [[0], ...order, ...parked])).toEqual(['vehicle arrives', 'vehicle stays']);
        },
      ),
      { numRuns: 15 },
    );
  });

  it.each([0, 1, 2, 3, 4, 5].flatMap((index) => [1, 4, 6].map((after) => [index, after])))(
    'change nothing when still %i of the arrival comes after %i of the parked ones',
    async (index, after) => {
      const script: Script = [[0], ...drivingIn.toSpliced(index, 1), ...parked.toSpliced(after, 0, drivingIn[index]!)];
      expect(await told(everyVerb(zone), script)).toEqual(['vehicle arrives', 'vehicle stays']);
    },
  );

  it('tell once of a car that drives off', async () => {
    const drivingOff: Script = [
      [100, ['car', 7, 6]],
      ...[6, 5, 4, 3, 2, 1, 0].map((column, second): Script[0] => [101 + second, ['car', column, 6]]),
      [108],
      [109],
    ];
    await fc.assert(
      fc.asyncProperty(fc.nat(8), fc.integer({ min: 1, max: 9 }), async (index, by) => {
        const order = drivingOff.toSpliced(index, 1).toSpliced(index + by, 0, drivingOff[index]!);
        expect(await told(everyVerb(zone), [[0, ['car', 7, 6]], [99, ['car', 7, 6]], ...order, [120], [130]])).toEqual([
          'vehicle leaves',
        ]);
      }),
      { numRuns: 15 },
    );
  });
});

it('visitors who look alike and come minutes apart are each told, in whatever order their stills come', async () => {
  const stills: Script = [
    [600, ['person', 2, 2]],
    [690, ['person', 3, 2]],
    [1200, ['person', 4, 2]],
    [1290, ['person', 5, 2]],
    [1800],
    [2400, ['person', 8, 2]],
    [3000],
  ];
  await fc.assert(
    fc.asyncProperty(fc.shuffledSubarray(stills, { minLength: stills.length }), async (order) => {
      expect(await told('rules: [{ labels: person, cooldown: 0s }]', [[0], ...order])).toHaveLength(5);
    }),
    { numRuns: 25, examples: [[[0, 2, 3, 4, 1, 5, 6].map((index) => stills[index]!)]] },
  );
});

it('late stills alone can show that someone stepped into a zone and out again', async () => {
  const walk: Script = [2, 3, 4, 5, 4, 3, 2].map((column, second) => [10 + second, ['person', column, 6]]);
  const script: Script = [[0], ...walk.toSpliced(3, 1), walk[3]!];
  expect((await told(everyVerb('zones: bay'), script)).sort()).toEqual(['person arrives', 'person leaves']);
});

describe('a parked car', () => {
  const CAR: Thing = ['car', 5, 6];

  it.each([
    ['from the first still', 1, 0],
    ['from the first still', 10, 0],
    ['a moment ago', 1, 1],
  ])('that is there %s does not leave as its box wobbles on an edge, every %i s', async (_, interval, arrivals) => {
    const zones = ZONES.replaceAll('[0.5,', '[0.55,');
    const camera = watchCamera(`${zones}rules: [{ when: leaves, zones: bay }, { zones: bay, cooldown: 0s }]`);
    if (arrivals > 0) await camera.see(-1);
    const all: string[] = [];
    for (let nth = 0; nth < 13; nth++) {
      const shift = [4, -6, 7, -3][nth % 4]!;
      const wobble = (found: Detection[]) =>
        found.map((one) => ({ ...one, box: one.box.map((edge, side) => edge + (side % 2 ? 0 : shift)) as never }));
      all.push(...toldIn(await camera.seeAs(wobble, nth * interval, CAR)));
    }
    expect(all).toEqual(Array(arrivals).fill('vehicle arrives'));
  });

  const COVERS: [string, Box, string][] = [
    ['glare', [0, 0, 640, 640], '#fff'],
    ['darkness', [0, 0, 640, 640], '#000'],
    ['a drop on the lens', [260, 300, 460, 520], '#aaa'],
    ['a white sheet', [312, 376, 392, 456], '#fff'],
    ['a lorry before half of it', [200, 350, 360, 500], '#333'],
  ];
  it.each(COVERS.flatMap(([name, ...cover]) => [1, 20, 1200].map((interval) => [name, interval, ...cover] as const)))(
    'neither leaves nor arrives when %s hides it for five stills, %i s apart',
    async (_, interval, box, colour) => {
      for (const [draw, hasCome] of [
        [still, false],
        [sceneStill, false],
        [sceneStill, true],
      ] as const) {
        const camera = watchCamera(`rules: [{ when: leaves }, { cooldown: 0s }]`);
        const parked = await draw(CAR);
        if (hasCome) await camera.show(-200, await draw());
        await camera.show(-100, parked);
        const stills = [parked, ...Array(5).fill(await covered(parked, box, colour)), parked, parked];
        for (const [nth, bytes] of stills.entries())
          expect(toldIn(await camera.show(nth * interval, bytes))).toEqual([]);
      }
    },
  );

  it.each([5, 600])(
    'that went while it was hidden has left once two stills, %i s apart, show its place',
    async (interval) => {
      const camera = watchCamera('rules: [{ when: leaves }]');
      const [parked, empty] = [await sceneStill(CAR), await sceneStill()];
      const glare = await covered(parked, [0, 0, 640, 640], '#fff');
      const results = [];
      for (const [nth, bytes] of [parked, parked, glare, glare, empty, empty, empty].entries())
        results.push(toldIn(await camera.show(nth * interval, bytes)).length);
      expect(results).toEqual([0, 0, 0, 0, 0, 1, 0]);
    },
  );
});

describe('a person whom the model barely sees', () => {
  const faintPeople = (found: Detection[]) =>
    found.map((one) => (one.label === 'person' && one.box[1] > 200 ? { ...one, confidence: 0.16 } : one));

  it.each([
    ['a car', 'car', 1],
    ['a car', 'car', 4],
    ['another person', 'person', 2],
  ] as const)('in the picture of %s (%s) is told %i stills later', async (_, label, faintCount) => {
    const camera = watchCamera();
    await camera.see(0);
    const all: string[][] = [];
    for (let nth = 0; nth < 7; nth++) {
      const things: Thing[] = [
        [label, 8, 1],
        ['person', nth, 6],
      ];
      all.push(
        toldIn(
          await (nth < faintCount ? camera.seeAs(faintPeople, 1 + nth, ...things) : camera.see(1 + nth, ...things)),
        ),
      );
    }
    expect(all[0]).toEqual([label === 'car' ? 'vehicle arrives' : 'person arrives']);
    expect(all.slice(1).flat()).toEqual(['person arrives']);
    expect(all[faintCount]).toEqual(['person arrives']);
  });
});

it('a full scene forgets cars before people, and says so', async () => {
  const camera = watchCamera('rules: [{ cooldown: 0s }]');
  const carsIn = (row: number) => (found: Detection[]) => [
    ...found,
    ...Array.from({ length: 200 }, (_, nth): Detection => {
      const [x, y] = [12 * (nth % 50), 130 * row + 20 * Math.floor(nth / 50)];
      return { label: 'car', confidence: 0.9, box: [x, y, x + 10, y + 10] };
    }),
  ];
  await camera.seeAs(carsIn(0), 0, ['person', 1, 8]);
  const full = await camera.seeAs((found) => carsIn(1)(found.slice(found.length)), 1, ['person', 1, 8], ['dog', 9, 9]);
  expect(full.isSceneFull).toBe(true);
  expect(full.reasons.at(-1)).toBe('The camera remembers 300 things, and has had to forget 101, people last.');
  expect(toldIn(await camera.see(2, ['person', 2, 8]))).toEqual([]);
});
