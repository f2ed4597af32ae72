import { unzipSync } from 'fflate';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { checkCameras } from '../../../shared/pipeline/upkeep/checkCameras.js';
import { toTimestamp } from '../../../shared/storage/names.js';
import { sha256 } from '../../../shared/util/hash.js';
import { DAY_MS } from '../../../shared/util/time.js';
import { outlineModel } from '../../support/models.js';
import { numbered, still } from '../../support/pictures.js';
import { EVENING_MS } from '../../support/rig.js';
import { blobNames } from '../../support/storage.js';
import { approaching, CARTON, drawn, passing } from '../../support/stories.js';
import { createWebRig, linkIn } from '../../support/web.js';

type WebRig = Awaited<ReturnType<typeof createWebRig>>;

/** Through the inbox. */
async function show(rig: WebRig, seconds: number, picture: Buffer | Promise<Buffer>) {
  const name = `drive/${toTimestamp(EVENING_MS + 1000 * seconds)}.jpg`;
  rig.clock.nowMs = Math.max(rig.clock.nowMs, EVENING_MS + 1000 * seconds);
  await rig.put(name, await picture);
  await rig.upload(name, picture);
}
const visitOf = async (rig: WebRig) => rig.get(`/api/visits/${(await rig.get('/api/visits')).visits[0].id}`);
const bytesOf = async (response: Promise<Response>) => Buffer.from(await (await response).arrayBuffer());
const textOf = async (rig: WebRig, path: string) => (await (await rig.request(path)).text()).replace(/<[^>]+>/g, ' ');

describe('a visit in which its person is out of view for a while', () => {
  const pictureAt = (seconds: number) => ([10, 50].includes(seconds) ? still(['person', seconds / 10, 4]) : still());
  async function visited(order = [0, 10, 20, 30, 40, 50, 60]) {
    const rig = await createWebRig();
    for (const seconds of order) await show(rig, seconds, pictureAt(seconds));
    return { rig, visit: await visitOf(rig) };
  }

  it.each([[[0, 10, 20, 30, 40, 50, 60]], [[0, 10, 50, 30, 60, 20, 40]], [[0, 10, 40, 20, 60, 30, 50]]])(
    'has every still from its first to its last, in the order %j',
    async (order) => {
      const { rig, visit } = await visited(order);
      const own = (await rig.events()).reverse().slice(1, -1);
      expect(visit.stills).toEqual(own.map(({ id }) => id));
      expect(own.map((event) => event.visit)).toEqual(Array(5).fill(visit.id));
      const token = new URL(linkIn(rig.sendGrid.text(), 'View')).search;
      for (const { id } of own)
        expect((await rig.request(`/api/events/${id}/annotated.jpg${token}`, {})).status).toBe(200);
      expect(Object.keys(unzipSync(await bytesOf(rig.request(`/api/visits/${visit.id}/stills.zip`))))).toHaveLength(6);
    },
  );

  it('is deleted whole while under way, with the follow-up that waits, and what comes next is another', async () => {
    const { rig, visit } = await visited([0, 10, 20, 30, 40, 50]);
    await rig.post(`/api/visits/${visit.id}/delete`);
    expect([await blobNames(rig.account, 'inbox'), await blobNames(rig.account, 'pictures')]).toMatchObject([
      { length: 1 },
      { length: 1 },
    ]);
    await rig.wake('drive', 600_000);
    await show(rig, 51, still(['person', 6, 4]));
    expect((await rig.get('/api/visits')).visits).toMatchObject([{ stillCount: 1, sightings: [{ label: 'person' }] }]);
    expect(rig.sendGrid.subjects()).toEqual(['Now watching drive', 'A person at drive, 21:04']);
  });
});

it('a follow-up of two visits leaves out the one that was deleted', async () => {
  const rig = await createWebRig({ yaml: 'rules: [{ cooldown: 10m }]' });
  await show(rig, 0, still(['person', 1, 1]));
  await show(rig, 100, still(['person', 8, 8], ['person', 4, 8]));
  const { id } = await visitOf(rig);
  await show(rig, 200, still(['person', 8, 1]));
  await rig.post(`/api/visits/${id}/delete`);
  await rig.wake('drive', 600_000);
  expect(rig.sendGrid.subjects().at(-1)).toBe('A person at drive, 21:07 (follow-up)');
  expect((await rig.request(linkIn(rig.sendGrid.text(), 'View'), {})).status).toBe(200);
});

it("a parcel's visit has the stills of before, after and its person, which its link opens", async () => {
  const rig = await createWebRig({ model: outlineModel(), yaml: 'rules: [{ labels: parcel }]' });
  for (const [nth, picture] of (await passing([], CARTON)).entries()) await show(rig, nth, picture);
  for (const seconds of [20, 30]) await show(rig, seconds, drawn(...CARTON));
  const [visit, link] = [await visitOf(rig), new URL(linkIn(rig.sendGrid.text(), 'View'))];
  const shownIds = new Set<string>(
    rig.sendGrid.body().attachments.map((one: { content_id: string }) => one.content_id.slice(0, 38)),
  );
  expect(shownIds.size).toBe(3);
  expect(visit.stills).toEqual(expect.arrayContaining([...shownIds]));
  expect(await (await rig.request(link.href, {})).text()).toMatch(/Before[^]*After[^]*Who was there/);
  await rig.post(`/api/visits/${visit.id}/delete`);
  expect((await rig.events()).filter(({ id }) => shownIds.has(id))).toEqual([]);
});

it("a visit's best still stays at full size when its upload has expired", async () => {
  const rig = await createWebRig({ model: outlineModel() });
  const pictures = await approaching();
  for (const [nth, picture] of pictures.entries()) await show(rig, nth, picture);
  for (const name of await blobNames(rig.account, 'inbox')) await rig.store.inbox.delete(name);
  const { bestStill, stills } = await visitOf(rig);
  expect(bestStill).toBe(stills.at(-1));
  expect(sha256(await bytesOf(rig.request(`/api/events/${bestStill}/original.jpg`)))).toBe(sha256(pictures.at(-1)!));
});

it.each([0, 60])("a visit's animation is a GIF of at most 1 MB, with noise of %i levels", async (sigma) => {
  const rig = await createWebRig();
  for (let nth = 0; nth < 20; nth++) {
    const noise = {
      width: 160,
      height: 160,
      channels: 3,
      background: '#000',
      noise: { type: 'gaussian', mean: 128, sigma },
    } as const;
    const ground = await sharp({ create: noise }).resize(640).greyscale().png().toBuffer();
    const walker = { create: { width: 64, height: 64, channels: 3, background: '#f00' } } as const;
    await show(
      rig,
      nth,
      sharp(ground)
        .composite([{ input: walker, left: 64 * (nth % 10), top: 256 }])
        .jpeg()
        .toBuffer(),
    );
  }
  const gif = await bytesOf(rig.request(`/api/visits/${(await visitOf(rig)).id}/preview.gif`));
  expect(await sharp(gif).metadata()).toMatchObject({
    format: 'gif',
    loop: 0,
    pages: expect.toSatisfy((count) => count > 8),
  });
  expect(gif.length).toBeLessThanOrEqual(1e6);
});

describe('the page says what became of a message', () => {
  /** The badges of the newest card, and the page of its visit. */
  async function said(rig: WebRig) {
    const card = (await (await rig.request('/api/review')).text()).split('<li class="visit"')[1]!;
    const badges = [...card.matchAll(/class="badge (?:warn|bad)">([^<]+)/g)].map(([, text]) => text);
    return { badges, page: await textOf(rig, `/api/review/events/${(await visitOf(rig)).id}`) };
  }

  it.each([
    [403, 'Message failed', 'A message could not be sent.'],
    [503, 'Message waiting', 'A message is waiting to be sent.'],
  ])('that the channel answered with %i, until it has gone', async (status, badge, sentence) => {
    const rig = await createWebRig();
    rig.sendGrid.faults.push(status);
    const { id } = await rig.visit();
    const before = await said(rig);
    expect(before).toMatchObject({ badges: [badge], page: expect.stringContaining(sentence) });
    expect(before.page).not.toMatch(/Why it alerted|You were alerted/);
    await (status === 403 ? rig.post(`/api/events/${id}/retry`, { channel: 'email' }) : rig.retry(id));
    expect(await said(rig)).toMatchObject({ badges: ['Alerted'], page: expect.stringContaining('You were alerted.') });
  });

  it.each([
    [false, 'Alerted', /Why it alerted\s+You were alerted\.\s+Put in a follow-up/],
    [true, 'Message withheld', /Why it did not alert\s+A message was withheld/],
  ])('that a cooldown held, with snoozing %s', async (snoozes, badge, words) => {
    const rig = await createWebRig();
    await show(rig, 0, still(['person', 1, 1]));
    await show(rig, 90, still(['person', 8, 8]));
    expect((await said(rig)).badges).toEqual(['Message waiting']);
    rig.clock.nowMs += 5000;
    if (snoozes) await rig.post('/api/snooze');
    await rig.wake('drive', 60_000);
    expect(await said(rig)).toMatchObject({ badges: [badge], page: expect.stringMatching(words) });
  });

  it("that was taken along by another's alert", async () => {
    const rig = await createWebRig();
    await show(rig, 0, still());
    await show(rig, 10, still(['car', 1, 1]));
    await show(rig, 100, still(['car', 8, 8]));
    await show(rig, 110, still(['car', 8, 8], ['person', 1, 7]));
    expect(rig.sendGrid.subjects().at(-1)).toBe('A person and a car at drive, 21:05');
    expect((await said(rig)).badges).toEqual(['Alerted']);
    for (const { id } of (await rig.events()).slice(0, 2))
      expect((await rig.get(`/api/events/${id}`)).deliveries).toMatchObject([{ state: 'sent' }]);
  });

  it.each([
    [[], 'sent'],
    [[403], 'failed'],
  ])('of a kept visit, once its receipt has expired', async (faults, state) => {
    const rig = await createWebRig();
    rig.sendGrid.faults.push(...faults);
    const { id } = await rig.visit();
    await rig.post(`/api/visits/${id}/keep`);
    rig.clock.nowMs += 40 * DAY_MS;
    for (const container of ['receipts', 'events', 'visits'])
      for (const name of await blobNames(rig.account, container))
        await rig.account.blobs.getContainerClient(container).deleteBlob(name);
    expect((await rig.get(`/api/events/${id}`)).deliveries).toMatchObject([{ state }]);
  });
});

it("a failing channel's banner is there for every instance, until the channel works or is removed", async () => {
  const yaml = 'channels: { family: { email: ana@example.org } }';
  const rig = await createWebRig({ yaml, settings: { WATCHPOST_EMAIL_TO: '' } });
  const failOnAnother = async (nth: number) => {
    rig.sendGrid.faults.push(403);
    rig.clock.nowMs += DAY_MS;
    await rig.upload(`shed${nth}/a.jpg`, numbered(await still(['person', 1, 1]), nth), await rig.newInstance());
    expect(await textOf(rig, '/api/review')).toContain('Channel family is failing. SendGrid answered 403');
  };
  await failOnAnother(1);
  await rig.visit();
  expect((await rig.get('/api/cameras')).troubles).toBeUndefined();
  await failOnAnother(2);
  await rig.store.config.writeCurrent(Buffer.from(yaml.replace('family', 'other')));
  rig.clock.nowMs += 60_000;
  await checkCameras(rig.context);
  expect((await rig.get('/api/cameras')).troubles).toBeUndefined();
});
