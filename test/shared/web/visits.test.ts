import { readdirSync } from 'node:fs';
import { unzipSync } from 'fflate';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { checkCameras } from '../../../shared/pipeline/upkeep/checkCameras.js';
import type { CameraEvent } from '../../../shared/storage/formats.js';
import { toTimestamp } from '../../../shared/storage/names.js';
import { sha256 } from '../../../shared/util/hash.js';
import { sceneStill, still } from '../../support/pictures.js';
import { hasReference, readReference, referencePath } from '../../support/reference.js';
import { blobNames } from '../../support/storage.js';
import { createWebRig, linkIn } from '../../support/web.js';

type WebRig = Awaited<ReturnType<typeof createWebRig>>;

/** Through the inbox, a second after the last unless it says otherwise. */
async function send(rig: WebRig, picture: Buffer | Promise<Buffer>, afterMs = 1000) {
  rig.clock.nowMs += afterMs;
  const name = `drive/${toTimestamp(rig.clock.nowMs)}.jpg`;
  await rig.put(name, await picture);
  await rig.upload(name, picture);
  return (await rig.events())[0]!;
}

async function twoVisits() {
  const rig = await createWebRig();
  await send(rig, still(['car', 9, 9]));
  const first: CameraEvent[] = [];
  for (const column of [1, 2, 3]) first.push(await send(rig, still(['car', 9, 9], ['person', column, 4])));
  const link = new URL(linkIn(rig.sendGrid.text(), 'View'));
  return {
    rig,
    link,
    first,
    second: await send(rig, still(['car', 9, 9], ['car', 2, 8]), 600_000),
  };
}

describe('visits', () => {
  it('are listed with the filters and paging of events, up to date while under way', async () => {
    const { rig, first, second } = await twoVisits();
    await send(rig, still(['car', 9, 9], ['car', 3, 8]));
    const page = await rig.get('/api/visits?limit=1');
    expect(page.visits).toMatchObject([{ id: second.id, sightings: [{ label: 'car', count: 1 }], stillCount: 2 }]);
    const older = {
      id: first[0]!.id,
      camera: 'drive',
      at: first[0]!.at,
      endAt: first[2]!.at,
      alert: true,
      stillCount: 3,
    };
    expect(await rig.get(`/api/visits?limit=1&cursor=${page.next}`)).toMatchObject({ visits: [older], next: null });
    expect((await rig.get('/api/visits?label=person&day=2026-06-16&camera=Drive')).visits).toMatchObject([older]);
    expect((await rig.get('/api/visits?alert=false')).visits).toEqual([]);
  });

  it.skipIf(!hasReference)('part where a real room is left for ten minutes (needs the reference data)', async () => {
    const rig = await createWebRig({
      settings: { WATCHPOST_MODEL: undefined, WATCHPOST_MODELS_DIR: referencePath('models') },
    });
    const folder = 'data/scenes/intel-room-one-by-one';
    for (const [index, file] of readdirSync(referencePath(folder)).sort().slice(0, 48).entries()) {
      await send(rig, readReference(folder, file), index === 22 ? 600_000 : 2000);
    }
    expect((await rig.get('/api/visits')).visits).toHaveLength(2);
  });

  it("open to an email's link one at a time", async () => {
    const { rig, link, first, second } = await twoVisits();
    const statusOf = async (path: string) => (await rig.request(`/api/${path}${link.search}`, {})).status;
    expect(await Promise.all([first[2]!, second].map(({ id }) => statusOf(`events/${id}/plain.jpg`)))).toEqual([
      200, 401,
    ]);
    expect(await Promise.all([first[0]!, second].map(({ id }) => statusOf(`visits/${id}/stills.zip`)))).toEqual([
      200, 401,
    ]);
  });

  it('download as a zip of the uploads. Once those have expired, only an alert and the best still are at full size', async () => {
    const { rig, first } = await twoVisits();
    for (const { upload } of first) await rig.store.inbox.delete(upload.name);
    const { bestStill } = await rig.get(`/api/visits/${first[0]!.id}`);
    const zip = await (await rig.request(`/api/visits/${first[0]!.id}/stills.zip`)).arrayBuffer();
    const [text, ...stills] = Object.values(unzipSync(new Uint8Array(zip)));
    expect(stills.map((bytes, index) => sha256(bytes) === first[index]!.upload.sha256)).toEqual(
      first.map(({ id, alert }) => alert || id === bestStill),
    );
    expect(Buffer.from(text!).toString()).toMatch(/Camera: drive[^]*as uploaded[^]*a small copy/);
  });

  it('are deleted with their events, pictures and uploads, and nothing else', async () => {
    const { rig, first, second } = await twoVisits();
    expect((await rig.post(`/api/visits/${first[0]!.id}/delete`)).status).toBe(204);
    rig.clock.nowMs += 600_000;
    await checkCameras(rig.context);
    expect((await rig.get('/api/visits')).visits).toMatchObject([{ id: second.id }]);
    expect(await blobNames(rig.account, 'inbox')).toHaveLength(2);
    const left = [...(await blobNames(rig.account, 'pictures')), ...(await blobNames(rig.account, 'events'))];
    expect(first.filter(({ id }) => left.some((name) => name.startsWith(id)))).toEqual([]);
  });

  it('do not draw what is parked', async () => {
    const { rig, first } = await twoVisits();
    const jpeg = await (await rig.request(`/api/events/${first[1]!.id}/annotated.jpg`)).arrayBuffer();
    const redAt = async (left: number, top: number) =>
      (await sharp(jpeg).extract({ left, top, width: 1, height: 1 }).raw().toBuffer())[0]!;
    expect(await redAt(127, 290)).toBeGreaterThan(200);
    expect(await redAt(576, 600)).toBeLessThan(60);
  });
});

it('a mark keeps a camera quiet about that place and look, until it is undone', async () => {
  const rig = await createWebRig();
  const bush = await sceneStill(['person', 5, 5]);
  const stripe = { create: { width: 64, height: 16, channels: 3, background: '#fff' } } as const;
  const someone = await sharp(bush)
    .composite([{ input: stripe, left: 320, top: 345 }])
    .jpeg()
    .toBuffer();
  async function alertsOn(picture: Buffer) {
    await send(rig, sceneStill(), 600_000);
    await send(rig, sceneStill(), 600_000);
    return send(rig, picture, 600_000);
  }
  const { id } = await alertsOn(bush);
  const { mark } = JSON.parse(
    await (await rig.post(`/api/events/${id}/mark`, { label: 'person', box: '0.5,0.5,0.6,0.6' })).text(),
  );

  expect((await alertsOn(await sharp(bush).linear(0.85).jpeg().toBuffer())).alert).toBe(false);
  expect((await alertsOn(someone)).alert).toBe(true);
  expect((await alertsOn(await sceneStill(['person', 7, 5]))).alert).toBe(true);
  expect(await (await rig.request('/api/review/camera?camera=drive')).text()).toContain('Not a person');
  await rig.post('/api/marks/undo', { camera: 'drive', mark });
  expect((await alertsOn(bush)).alert).toBe(true);
});

describe('an email', () => {
  it('leads with a close-up of who came', async () => {
    const rig = await createWebRig();
    await send(rig, still(['person', 2, 3]));
    const [, leading] = /src="cid:([^"]+)"/.exec(rig.sendGrid.html())!;
    const { content } = rig.sendGrid
      .body()
      .attachments.find((one: { content_id: string }) => one.content_id === leading);
    const { channels } = await sharp(Buffer.from(content, 'base64')).stats();
    expect(channels[0]!.mean - channels[1]!.mean, 'the share of red').toBeGreaterThan(0.2 * 255);
  });

  it('has a subject of its own within its minute', async () => {
    const rig = await createWebRig({ yaml: 'rules: [{ cooldown: 0s }]' });
    for (const picture of [still(['person', 1, 1]), still(), still(['person', 8, 8])]) await send(rig, picture, 15_000);
    expect(rig.sendGrid.subjects()).toEqual(['A person at drive, 21:04', 'A person at drive, 21:04 (2)']);
  });
});

it("boxes on a camera's card only what a rule wants", async () => {
  const rig = await createWebRig({ yaml: 'rules: [{ labels: person }]' });
  await rig.upload('drive/a.jpg', still(['dog', 4, 4]));
  const card = /class="still" src="([^"]+)"/.exec(await (await rig.request('/api/review/cameras')).text())![1]!;
  const inkIn = async (path: string) => {
    const pixels = await sharp(await (await rig.request(path)).arrayBuffer())
      .raw()
      .toBuffer();
    // A box is turquoise, which neither the ground nor the dog is.
    return pixels.filter((red, at) => at % 3 === 0 && red < 130 && pixels[at + 1]! > 200 && pixels[at + 2]! > 180)
      .length;
  };
  expect(await inkIn(card)).toBe(0);
  expect(await inkIn(card.replace(/\?.*/, ''))).toBeGreaterThan(100);
});
