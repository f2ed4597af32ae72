import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Activity, interestOf } from '../../agent/activity.js';
import { gateOf } from '../../agent/agent.js';
import { changeGate, gateOptionsOf } from '../../agent/changeGate.js';
import { DEFAULT_DAILY_UPLOADS, Quota } from '../../agent/quota.js';
import type { Still } from '../../agent/sources/source.js';
import type { Box } from '../../shared/domain/detection.js';
import { openForAnalysis } from '../../shared/picture/openForAnalysis.js';
import { captureTimeIn } from '../../shared/storage/names.js';
import { groupBy } from '../../shared/util/lists.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../shared/util/time.js';
import { setupOf, toldIn, watchCamera } from '../support/camera.js';
import { drawScene, still, type Thing } from '../support/pictures.js';
import { hasReference, readReference, referencePath } from '../support/reference.js';
import { scratch } from '../support/scratch.js';

describe('daily uploads', () => {
  /** A day at a still a second, in which a change of `runS` seconds begins every `everyS`. Returns the seconds kept. */
  async function day(runS: number, everyS: number, quota = new Quota(2000, 'UTC')) {
    const verdicts = new Map<number, string>();
    for (let second = 0; second < 86_400; second++) {
      if (second % everyS < runS) verdicts.set(second, await quota.decide(1000 * second, second % everyS));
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
    await day(200, 300, new Quota(2000, 'UTC', path));
    expect(await new Quota(2000, 'UTC', path).decide(86_399_000, 50)).toBe('drop');
  });
});

describe('on a street with traffic all day', () => {
  const carAt = (step: number): Box => [step / 6, 0.1, (step + 2) / 6, 0.25];

  /** Someone comes every 20 minutes for ten stills. Returns how many of each one's stills go, and the day's total. */
  async function day(carEveryS: number, visitorAt: (step: number) => Box, yaml = 'cameras: { drive: {} }') {
    const setup = setupOf(yaml);
    const [quota, activity] = [
      new Quota(2000, 'UTC'),
      new Activity(interestOf(setup.cameras.get('drive')!, setup.rules)),
    ];
    const kept = Array<number>(72).fill(0);
    let [total, nthInChange] = [0, 0];
    for (let second = 0; second < 86_400; second++) {
      const [carStep, visitorStep] = [second % carEveryS, (second % 1200) - 603];
      const isVisited = visitorStep >= 0 && visitorStep < 10;
      const changes = [...(carStep < 5 ? [carAt(carStep)] : []), ...(isVisited ? [visitorAt(visitorStep)] : [])];
      if (changes.length === 0) nthInChange = 0;
      else if (
        (await quota.decide(1000 * second, nthInChange++, activity.learn(changes, 1000 * second).busyness)) !== 'drop'
      ) {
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
    const pass = changeGate({ heartbeatMs: 600_000, quota: new Quota(60, 'UTC') }, (one) =>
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

const drawn = new Map<string, Promise<Buffer>>();
function small(...objects: Thing[]) {
  const key = JSON.stringify(objects);
  if (!drawn.has(key)) drawn.set(key, drawScene(objects).resize(160).jpeg().toBuffer());
  return drawn.get(key)!;
}

/** The gate as `capture` makes it for Azure. `show` says whether a still goes. */
function gateFor(yaml: string, isLive = true, stepAt?: (second: number) => number) {
  const setup = setupOf(`timezone: UTC\n${yaml}`);
  const keptTimes: number[] = [];
  let steadyMs = 0;
  const options = gateOf('drive', setup.cameras.get('drive')!, setup, undefined, DEFAULT_DAILY_UPLOADS);
  const pass = changeGate({ ...options, steadyMs: isLive ? () => steadyMs : undefined }, () =>
    Promise.resolve(void keptTimes.push(steadyMs)),
  );
  const atMsOf = (second: number) => Date.UTC(2026, 5, 16, 12) + 1000 * second + (stepAt?.(second) ?? 0);
  return {
    async useUp() {
      for (let count = 0; count < DEFAULT_DAILY_UPLOADS + 100; count++) await options.quota!.decide(atMsOf(0));
      await options.quota!.decide(atMsOf(0), 0);
    },
    async show(second: number, ...objects: Thing[]) {
      const before = keptTimes.length;
      steadyMs = 1000 * second;
      await pass({ bytes: await small(...objects), atMs: atMsOf(second) });
      return keptTimes.length > before;
    },
  };
}

describe("when the day's uploads are used up", () => {
  const carAt = (second: number): Thing => ['car', 3 * (second % 4), 1];

  /** Traffic passes all the time. Says which of a visitor's stills go, who shifts from foot to foot at this spot. */
  async function visit(yaml: string, [column, row]: readonly number[], fromSeconds: number[]) {
    const gate = gateFor(yaml);
    await gate.useUp();
    const [ofVisitor, ofTraffic] = [[] as boolean[], [] as boolean[]];
    for (let second = 0; second < fromSeconds.at(-1)! + 4; second++) {
      const step = second - (fromSeconds.findLast((from) => from <= second) ?? -Infinity);
      const visitor: Thing[] = step < 4 ? [[step % 2 ? 'dog' : 'person', column!, row!]] : [];
      const isKept = await gate.show(second, carAt(second), ...visitor);
      if (second >= 10) (step < 4 ? ofVisitor : ofTraffic).push(isKept);
    }
    return { ofVisitor, trafficCount: ofTraffic.filter(Boolean).length };
  }
  const firstTwo = [true, true, false, false];

  it.each([
    ['cameras: { drive: {} }', [4, 7]],
    ['cameras: { drive: {} }', [0, 9]],
    ['cameras: { drive: { zones: { gate: [[0, 0], [0.2, 0], [0.2, 0.2]] }, only: gate } }', [8, 4]],
  ])('the default passes the first two stills in a calm part, and no traffic (%s, at %j)', async (yaml, spot) => {
    expect(await visit(yaml, spot, [15, 81])).toEqual({ ofVisitor: [...firstTwo, ...firstTwo], trafficCount: 0 });
  });

  it('a part that changed under a minute ago is not calm', async () => {
    expect((await visit('cameras: { drive: {} }', [4, 7], [15, 60])).ofVisitor.slice(4)).not.toContain(true);
  });

  it.each([100, DEFAULT_DAILY_UPLOADS])("the owner's limit of %i is hard", async (limit) => {
    expect((await visit(`cameras: { drive: { dailyUploads: ${limit} } }`, [4, 7], [15])).ofVisitor).not.toContain(true);
  });
});

it.skipIf(!hasReference).each(['factory', 'gate', 'lane'])(
  'on the real days of %s, a used-up default loses no start of a burst that follows a calm minute',
  async (camera) => {
    const files = readdirSync(referencePath('data/days', camera))
      .filter((file) => file.endsWith('.jpg'))
      .sort();
    const quotas = [undefined, new Quota(1, 'UTC', undefined, true), new Quota(1, 'UTC')];
    const [unlimited, byDefault, hard] = quotas.map(() => new Set<number>()) as [Set<number>, Set<number>, Set<number>];
    let opening: ReturnType<typeof openForAnalysis>;
    const gates = [unlimited, byDefault, hard].map((kept, nth) =>
      changeGate({ heartbeatMs: 600_000, quota: quotas[nth], open: () => opening }, ({ atMs }) =>
        Promise.resolve(void kept.add(atMs)),
      ),
    );
    for (const file of files) {
      const bytes = readReference('data/days', camera, file);
      opening = openForAnalysis(bytes);
      for (const pass of gates) await pass({ bytes, atMs: captureTimeIn(file)! });
    }
    const bursts = [...groupBy(files, (file) => file.split('-').at(-1)).values()].map((burst) =>
      burst.map((file) => captureTimeIn(file)!),
    );
    const starts = bursts
      .filter((burst, nth) => burst[0]! - (bursts[nth - 1]?.at(-1) ?? 0) >= MINUTE_MS)
      .flatMap((burst) => burst.slice(0, 1).filter((atMs) => unlimited.has(atMs)));
    expect(starts.filter((atMs) => !byDefault.has(atMs))).toEqual([]);
    expect(starts.filter((atMs) => !hard.has(atMs))).not.toEqual([]);
  },
  120_000,
);

const STEPS_MS = [3 * MINUTE_MS, 40 * MINUTE_MS, 8 * HOUR_MS, 365 * DAY_MS].flatMap((ms) => [ms, -ms]);

describe.each([true, false])('with the clock stepped (live: %s)', (isLive) => {
  it.each(STEPS_MS)('by %i ms, changes, waits and heartbeats go on', async (stepMs) => {
    const yaml = 'cameras: { drive: {} }\nrules: [{ when: stays 5m }]';
    const gate = gateFor(yaml, isLive, (second) => (second >= 100 ? stepMs : 0));
    const keptAt: number[] = [];
    for (let second = 0; second <= 1700; second += second < 400 ? 10 : 100) {
      const objects: Thing[] = [...(second >= 20 ? [['car', 4, 4] as const] : [])];
      if (second === 1700) objects.push(['person', 8, 8]);
      if (await gate.show(second, ...objects)) keptAt.push(second);
    }
    expect(keptAt).toEqual(expect.arrayContaining([20, 1700]));
    // A recorded still has no other clock, so for it a step forward is time that has passed.
    const dueAt = isLive || stepMs < 0 ? 320 : Math.max(100, 320 - stepMs / 1000);
    expect(keptAt.filter((second) => second >= dueAt && second <= dueAt + 10)).not.toEqual([]);
    expect(Math.max(...keptAt.map((second, nth) => second - (keptAt[nth - 1] ?? 0)))).toBeLessThan(700);
    expect(keptAt.length).toBeLessThan(20);
  });

  it.each(STEPS_MS)('by %i ms, a change in that very still goes', async (stepMs) => {
    const gate = gateFor('cameras: { drive: {} }', isLive, (second) => (second >= 5 ? stepMs : 0));
    await gate.useUp();
    for (let second = 0; second < 5; second++) await gate.show(second);
    expect([await gate.show(5, ['person', 4, 7]), await gate.show(6, ['person', 4, 8])]).toEqual([true, true]);
  });
});

it.each(STEPS_MS)(
  'after a step of %i ms the count starts afresh at the next midnight, also after a restart',
  async (stepMs) => {
    const [path, noonMs] = [join(scratch(), 'count.json'), Date.UTC(2026, 5, 16, 12)];
    const quota = new Quota(40, 'UTC', path);
    const useUp = async (atMs: number) => {
      while ((await quota.decide(atMs, 0, 0)) !== 'drop');
    };
    await useUp(noonMs + stepMs);
    await useUp(noonMs);
    await useUp(noonMs + stepMs);
    const midnightMs = Math.ceil((noonMs + stepMs) / DAY_MS) * DAY_MS;
    expect(await new Quota(40, 'UTC', path).decide(midnightMs, 0, 0)).toBe('keep');
    expect(await quota.decide(midnightMs, 0, 0)).toBe('keep');
  },
);

it('a clock that is set back within the day takes no uploads away', async () => {
  const quota = new Quota(100, 'UTC');
  for (let count = 0; count < 85; count++) await quota.decide(23 * HOUR_MS, 0, 0);
  expect(await quota.decide(HOUR_MS, 0, 0)).toBe('keep');
});
