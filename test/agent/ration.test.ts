import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Busyness, interestOf } from '../../agent/busyness.js';
import { changeGate, gateOptionsOf } from '../../agent/changeGate.js';
import { Ration } from '../../agent/ration.js';
import type { Still } from '../../agent/sources/source.js';
import type { Box } from '../../shared/domain/detection.js';
import { setupOf, toldIn, watchCamera } from '../support/camera.js';
import { drawScene, still, type Thing } from '../support/pictures.js';
import { scratch } from '../support/scratch.js';

describe('daily uploads', () => {
  /** A day at a still a second, in which a change of `runS` seconds begins every `everyS`. Returns the seconds kept. */
  async function day(runS: number, everyS: number, ration = new Ration(2000, 'UTC')) {
    const verdicts = new Map<number, string>();
    for (let second = 0; second < 86_400; second++) {
      if (second % everyS < runS) verdicts.set(second, await ration.decide(1000 * second, second % everyS));
    }
    const where = (...wanted: string[]) =>
      [...verdicts].filter(([, verdict]) => wanted.includes(verdict)).map(([second]) => second);
    return { kept: where('keep', 'warn'), warnings: where('warn') };
  }

  it('leave a quiet camera alone', async () => {
    expect(await day(30, 3600)).toMatchObject({ kept: { length: 720 }, warnings: [] });
  });

  it('thin long changes, keep the start of each, and warn once', async () => {
    const { kept, warnings } = await day(200, 300);
    expect(kept.length).toBeLessThanOrEqual(2000);
    expect(kept.filter((second) => second % 300 === 0)).toHaveLength(288);
    expect(warnings).toHaveLength(1);
  });

  it('give a busy street a still every five minutes at least', async () => {
    const { kept } = await day(8, 15);
    expect(kept.length).toBeLessThanOrEqual(2000);
    expect(Math.max(...[...kept, 86_400].map((second, index) => second - (kept[index - 1] ?? 0)))).toBeLessThan(300);
  });

  it('are not renewed by a restart', async () => {
    const path = join(scratch(), 'count.json');
    await day(200, 300, new Ration(2000, 'UTC', path));
    expect(await new Ration(2000, 'UTC', path).decide(86_399_000, 50)).toBe('drop');
  });
});

describe('on a street with traffic all day', () => {
  const carAt = (step: number): Box => [step / 6, 0.1, (step + 2) / 6, 0.25];

  /** Someone comes every 20 minutes for ten stills. Returns how many of each one's stills go, and the day's total. */
  async function day(carEveryS: number, visitorAt: (step: number) => Box, yaml = 'cameras: { drive: {} }') {
    const setup = setupOf(yaml);
    const [ration, places] = [
      new Ration(2000, 'UTC'),
      new Busyness(interestOf(setup.cameras.get('drive')!, setup.rules)),
    ];
    const kept = Array<number>(72).fill(0);
    let [total, placeInChange] = [0, 0];
    for (let second = 0; second < 86_400; second++) {
      const [carStep, visitorStep] = [second % carEveryS, (second % 1200) - 603];
      const isVisited = visitorStep >= 0 && visitorStep < 10;
      const changes = [...(carStep < 5 ? [carAt(carStep)] : []), ...(isVisited ? [visitorAt(visitorStep)] : [])];
      if (changes.length === 0) placeInChange = 0;
      else if ((await ration.decide(1000 * second, placeInChange++, places.learn(changes, 1000 * second))) !== 'drop') {
        total++;
        if (isVisited) kept[Math.floor(second / 1200)]!++;
      }
    }
    return { fewest: Math.min(...kept), total };
  }

  it.each([30, 10, 5])('of a car every %i s, nobody who comes up the path is left out', async (carEveryS) => {
    const { fewest, total } = await day(carEveryS, (step) => [0.45, 0.3 + 0.04 * step, 0.55, 0.55 + 0.04 * step]);
    expect(fewest).toBeGreaterThanOrEqual(3);
    expect(total).toBeLessThanOrEqual(2000);
  });

  it.each([
    ['', '[[0.9, 0], [1, 0], [1, 1], [0.9, 1]]'],
    ['rotate: 90,', '[[0, 0.9], [1, 0.9], [1, 1], [0, 1]]'],
  ])('nobody at a gate on the street itself is left out, if that is the zone (%s)', async (rotate, gate) => {
    const yaml = `cameras: { drive: { ${rotate} zones: { gate: ${gate} }, only: gate } }`;
    const atTheGate = (): Box => [0.92, 0.12, 0.98, 0.24];
    expect((await day(120, atTheGate, yaml)).fewest).toBeGreaterThanOrEqual(3);
    expect((await day(120, atTheGate)).fewest).toBeLessThan(3);
  });

  it("the gate lets a visitor through when the traffic's share is used up, and counts what it left out", async () => {
    const kept: Still[] = [];
    const pass = changeGate({ heartbeatMs: 600_000, ration: new Ration(60, 'UTC') }, (one) =>
      Promise.resolve(void kept.push(one)),
    );
    const small = (...things: Thing[]) => drawScene(things).resize(160).jpeg().toBuffer();
    const [empty, visitor, ...cars] = await Promise.all([
      small(),
      small(['person', 4, 7]),
      ...[1, 4, 7].map((column) => small(['car', column, 1])),
    ]);
    const passing = [...cars, empty, empty, empty, empty];
    for (let car = 0; car < 40; car++)
      for (const [step, bytes] of passing.entries()) await pass({ bytes, atMs: 1000 * (30 * car + step) });
    const before = kept.length;
    await pass({ bytes: visitor, atMs: 1_200_000 });

    expect(before).toBeLessThan(45);
    expect(kept.slice(before)).toMatchObject([{ bytes: visitor, leftOutCount: expect.any(Number) }]);
    const counted = kept.reduce((sum, { leftOutCount = 0 }) => sum + 1 + leftOutCount, 0);
    expect(counted).toBeGreaterThanOrEqual(4 * 40);
    expect(kept.filter(({ thinnedTo }) => thinnedTo === 60)).toHaveLength(1);
  });
});

describe('through the agent', () => {
  it.each([
    ['2m', 120, 7],
    ['11m', 660, 7],
    ['11m', 660, 590],
    ['25m', 1500, 300],
  ])(
    '"stays %s" alerts within 15 s of its %i s, for a car that comes after %i s',
    async (duration, staySeconds, arrivalSeconds) => {
      const yaml = `cameras: { drive: {} }\nrules: [{ when: stays ${duration} }]`;
      const [setup, camera] = [setupOf(yaml), watchCamera(yaml)];
      const [toldAt, uploadedAt] = [[] as number[], [] as number[]];
      const pass = changeGate(gateOptionsOf('drive', setup.cameras.get('drive')!, setup), async ({ atMs, bytes }) => {
        uploadedAt.push(atMs / 1000);
        if (toldIn(await camera.show(atMs / 1000, bytes)).length > 0) toldAt.push(atMs / 1000 - arrivalSeconds);
      });
      const [empty, parked] = [await still(), await still(['car', 4, 4])];
      for (let second = arrivalSeconds % 5; second < arrivalSeconds + staySeconds + 100; second += 5)
        await pass({ bytes: second < arrivalSeconds ? empty : parked, atMs: 1000 * second });

      expect(toldAt).toHaveLength(1);
      expect(toldAt[0]).toBeGreaterThanOrEqual(staySeconds);
      expect(toldAt[0]).toBeLessThanOrEqual(staySeconds + 15);
      expect(uploadedAt.length).toBeLessThan(25);
    },
  );
});
