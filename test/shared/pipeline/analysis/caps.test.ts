import { describe, expect, it } from 'vitest';
import { analyzeUpload } from '../../../../shared/pipeline/analysis/analyzeUpload.js';
import { MINUTE_MS } from '../../../../shared/util/time.js';
import { still, type Thing } from '../../../support/pictures.js';
import { createWebRig } from '../../../support/web.js';

type WebRig = Awaited<ReturnType<typeof createWebRig>>;

/** Groups come 15 s apart, with an empty still between them. */
async function pass(rig: WebRig, groups: Thing[][]) {
  for (const group of groups) {
    for (const [afterMs, things] of [
      [1000, group],
      [2000, []],
      [12_000, []],
    ] as const) {
      rig.clock.nowMs += afterMs;
      await rig.upload(`drive/${rig.clock.nowMs}.jpg`, still(...things));
    }
  }
}

const crowd = (label: Thing[0], total: number, size: number) =>
  Array.from({ length: total / size }, (_, nth) =>
    Array.from({ length: size }, (_, index): Thing => [label, 2 * (index % 5) + (nth % 2), 2 * Math.floor(index / 5)]),
  );

describe('a visit that is full', () => {
  it.each([
    [60, 20, 3],
    [80, 20, 4],
    [75, 15, 2],
  ])('of %i cars, %i at a time, still lists the person who comes after %i groups', async (total, size, place) => {
    const rig = await createWebRig();
    await rig.upload('drive/empty.jpg', still());
    await pass(rig, crowd('car', total, size).toSpliced(place, 0, [['person', 4, 9]]));

    const { visits } = await rig.get('/api/visits?label=person');
    expect(visits).toMatchObject([
      {
        sightings: [
          { label: 'person', count: 1 },
          { label: 'car', count: size },
        ],
      },
    ]);
    const page = await (await rig.request(`/api/review/events/${visits[0].id}`)).text();
    expect(page).toContain('A person, close up');
    expect(page).toContain('lists only the 60 that look most different');
  });

  it('of people goes on, and counts the most at once', async () => {
    const rig = await createWebRig();
    await rig.upload('drive/empty.jpg', still());
    await pass(rig, crowd('person', 80, 20));
    const { visits } = await rig.get('/api/visits');
    expect(visits).toMatchObject([{ sightings: [{ count: 20 }] }]);
    expect((await rig.get(`/api/visits/${visits[0].id}`)).arrivals).toHaveLength(60);
  });
});

it('a follow-up that is full says that it leaves some out', async () => {
  const rig = await createWebRig();
  await rig.upload('drive/empty.jpg', still());
  await pass(rig, crowd('car', 100, 20));
  await rig.wake('drive', 2 * MINUTE_MS);
  expect(rig.sendGrid.subjects().at(-1)).toMatch(/^20 cars at drive.*follow-up/);
  expect(rig.sendGrid.text()).toContain('Of those that look alike, only some are shown');
});

it('both daily limits are told of when one still reaches them', async () => {
  const rig = await createWebRig({ yaml: 'dailyLimit: 1' });
  await rig.upload('drive/empty.jpg', still());
  await pass(rig, [
    [
      ['person', 1, 1],
      ['car', 5, 5],
    ],
  ]);
  expect(rig.sendGrid.subjects().filter((subject) => subject.includes('reached its limit'))).toHaveLength(2);
});

it('what the agent has left out is said in the notice, with the still, and on the page', async () => {
  const rig = await createWebRig();
  for (const [name, facts] of [
    ['a', { thinnedTo: 2000 }],
    ['b', { leftOutCount: 7 }],
    ['c', { leftOutCount: 5 }],
  ] as const) {
    rig.clock.nowMs += MINUTE_MS;
    await analyzeUpload(rig.context, {
      name: `drive/${name}.jpg`,
      bytes: await still(),
      uploadedAtMs: rig.clock.nowMs,
      ...facts,
    });
  }
  const notice = rig.sendGrid.subjects().findIndex((subject) => subject.includes('running low'));
  expect(rig.sendGrid.text(notice)).toContain('whole changes are left out');
  expect((await rig.events())[0]!.reasons.at(-1)).toBe(
    'The agent left out 5 changed stills before this one, to keep within dailyUploads.',
  );
  expect(await (await rig.request('/api/review/cameras')).text()).toContain('left out 12 stills today');
});
