import { describe, expect, it } from 'vitest';
import { DAY_MS, MINUTE_MS } from '../../../../shared/util/time.js';
import { still } from '../../../support/pictures.js';
import { createRig, type Rig } from '../../../support/rig.js';

let visits = 0;
async function visit(rig: Rig, afterMs: number, camera = 'drive') {
  rig.clock.nowMs += afterMs;
  await rig.upload(`${camera}/${++visits}.jpg`, still(['person', visits % 10, 4]));
}

describe('alerts', () => {
  it('stop at the daily limit with one notice, and the next day counts what was held back', async () => {
    const rig = await createRig({ yaml: 'dailyLimit: 2' });
    for (let count = 0; count < 5; count++) await visit(rig, 5 * MINUTE_MS);
    await visit(rig, DAY_MS);

    expect(rig.sendGrid.subjects().sort()).toEqual([
      'A person at drive, 21:09',
      'A person at drive, 21:14',
      'A person at drive, 21:29',
      'Camera drive has reached its limit of 2 alerts today',
    ]);
    expect(rig.sendGrid.text()).toContain('Held back: 3 people since the last alert');
  });

  it('about people are counted apart from all else', async () => {
    const rig = await createRig({ yaml: 'dailyLimit: 3' });
    await rig.upload('drive/empty.jpg', still());
    for (const column of [0, 2, 4, 6]) {
      rig.clock.nowMs += 5 * MINUTE_MS;
      await rig.upload(`drive/car${column}.jpg`, still(['car', column, 8]));
    }
    await visit(rig, 5 * MINUTE_MS);
    expect(rig.sendGrid.subjects().filter((subject) => subject.includes(' at drive'))).toEqual([
      ...['21:09', '21:14', '21:19'].map((time) => `A car at drive, ${time}`),
      'A person at drive, 21:29',
    ]);
  });

  it('of one camera and day share a thread', async () => {
    const rig = await createRig();
    for (const [afterMs, camera] of [
      [0, 'drive'],
      [5 * MINUTE_MS, 'drive'],
      [0, 'shed'],
      [DAY_MS, 'drive'],
    ] as const)
      await visit(rig, afterMs, camera);
    const threads = [0, 1, 2, 3].map((index) => rig.sendGrid.body(index).personalizations[0].headers.References);
    expect(threads.map((thread) => threads.indexOf(thread))).toEqual([0, 0, 2, 3]);
  });

  it('that SendGrid refused start no cooldown', async () => {
    const rig = await createRig();
    rig.sendGrid.faults.push(400);
    await visit(rig, 0);
    await visit(rig, MINUTE_MS);
    expect(rig.sendGrid.subjects()).toEqual(['A person at drive, 21:05']);
  });

  it('about another day give its date', async () => {
    const rig = await createRig();
    await rig.upload('one/20260614T063000Z.jpg', still(['person', 1, 1]));
    expect(rig.sendGrid.subjects()).toEqual(['A person at one, Sun 14 Jun, 07:30']);
  });

  it('show the capture time in a name, unless it lies in the future', async () => {
    const rig = await createRig();
    await rig.upload('one/20260616T063000.000Z.jpg', still(['person', 1, 1]));
    await rig.upload('two/20310101T000000Z.jpg', still(['person', 1, 1]));
    expect(rig.sendGrid.subjects()).toEqual(['A person at one, 07:30', 'A person at two, 21:04']);
  });
});

it('50 simultaneous uploads from one camera, on several instances, lose no update to its memory', async () => {
  const rig = await createRig({ yaml: 'rules: [{ labels: any, cooldown: 1h }]' });
  const instances = await Promise.all([1, 2, 3, 4, 5].map(rig.newInstance));
  const picture = await still(['car', 1, 1]);
  await Promise.all(
    Array.from({ length: 50 }, (_, index) => rig.upload(`drive/${index}.jpg`, picture, instances[index % 5])),
  );

  const { recentPictureIds, memory, outbox } = (await rig.store.readCamera('drive'))!.value;
  expect(new Set(recentPictureIds).size).toBe(50);
  expect([memory.scene!.tracks.length, outbox.length, rig.sendGrid.subjects().length]).toEqual([1, 0, 1]);
  expect(await rig.events()).toHaveLength(50);
});
