import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkCameras } from '../../../shared/pipeline/upkeep/checkCameras.js';
import { toTimestamp } from '../../../shared/storage/names.js';
import { HOUR_MS, MINUTE_MS } from '../../../shared/util/time.js';
import { still, type Thing } from '../../support/pictures.js';
import { createRig, EVENING_MS, type Rig } from '../../support/rig.js';

const nameAt = (seconds: number) => `drive/${toTimestamp(EVENING_MS + 1000 * seconds)}.jpg`;

async function storedVisits(rig: Rig) {
  rig.clock.nowMs += HOUR_MS;
  await checkCameras(rig.context);
  return Promise.all((await rig.store.visits.list()).items.map(async ({ id }) => (await rig.store.visits.read(id))!));
}

describe('a visit', () => {
  it('holds its arrivals and stills, is named by its events, and ends when nothing has moved for a while', async () => {
    const rig = await createRig();
    rig.clock.nowMs += HOUR_MS;
    const script: [number, ...Thing[]][] = [
      [0, ['car', 9, 9]],
      [10, ['car', 9, 9], ['person', 1, 1]],
      [11, ['car', 9, 9], ['person', 2, 1], ['car', 5, 6]],
      [12, ['car', 9, 9], ['car', 5, 6]],
      [600, ['car', 9, 9], ['car', 5, 6], ['person', 1, 4]],
    ];
    for (const [seconds, ...things] of script) await rig.upload(nameAt(seconds), still(...things));

    const [second, first] = await storedVisits(rig);
    const events = (await rig.events()).reverse();
    expect(events.map(({ visit }) => visit)).toEqual([undefined, first!.id, first!.id, undefined, second!.id]);
    expect(first).toMatchObject({
      camera: 'drive',
      startMs: EVENING_MS + 10_000,
      endMs: EVENING_MS + 11_000,
      arrivals: [{ label: 'person' }, { label: 'car' }],
      stills: [events[1]!.id, events[2]!.id],
      alert: true,
    });
  });

  it.each([9, 14])(
    'goes on as another after half an hour, with a still every %i s, and alerts once',
    async (everyS) => {
      const rig = await createRig();
      rig.clock.nowMs += HOUR_MS;
      await rig.upload(nameAt(-5), still());
      for (let nth = 0; nth * everyS < 1900; nth++)
        await rig.upload(nameAt(nth * everyS), still(['person', 4 + (nth % 2), 4]));
      const [visits, events] = [await storedVisits(rig), (await rig.events()).reverse().slice(1)];
      expect(visits.map(({ counts }) => counts)).toMatchObject([1, 2].map(() => [{ label: 'person', count: 1 }]));
      expect(visits.reverse().flatMap(({ stills }) => stills)).toEqual(events.map(({ id }) => id));
      expect(events.filter(({ alert }) => alert)).toHaveLength(1);
    },
  );

  it('is one and whole when its stills come late, twice, and to several instances at once', async () => {
    await fc.assert(
      fc.asyncProperty(fc.shuffledSubarray([1, 2, 3, 4, 5], { minLength: 5 }), async (order) => {
        const rig = await createRig();
        rig.clock.nowMs += MINUTE_MS;
        const instances = await Promise.all([1, 2, 3].map(rig.newInstance));
        await rig.upload(nameAt(0), still());
        await Promise.all(
          [...order, ...order].map((step, index) =>
            rig.upload(nameAt(step), still(['person', step, 2]), instances[index % 3]),
          ),
        );
        const [visits, events] = [await storedVisits(rig), (await rig.events()).reverse().slice(1)];
        expect(visits).toMatchObject([
          { startMs: EVENING_MS + 1000, endMs: EVENING_MS + 5000, stills: events.map(({ id }) => id) },
        ]);
        expect(events.map(({ visit }) => visit)).toEqual(order.map(() => visits[0]!.id));
        expect(events.filter(({ alert }) => alert)).toHaveLength(1);
      }),
      { numRuns: 4 },
    );
  });
});
