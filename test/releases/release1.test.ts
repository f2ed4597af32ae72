// test/fixtures/releases/1 was written by release 1 (77b0701) itself, from the sample scene. Never change it.
// "drive" ran the default model on the scene as it is. "yard" ran the colour model: two cars were parked, a person
// alerted, another was held back, and the email about a third car waits in the queue. "shed" is snoozed.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { Bookmark } from '../../agent/sources/folder/bookmark.js';
import { Spool } from '../../agent/spool/spool.js';
import { deliverFromQueue } from '../../shared/pipeline/delivery/deliverFromQueue.js';
import { checkCameras } from '../../shared/pipeline/upkeep/checkCameras.js';
import { packagePath } from '../../shared/util/files.js';
import { HOUR_MS, MINUTE_MS } from '../../shared/util/time.js';
import { recordingLog } from '../support/log.js';
import { sceneStill } from '../support/pictures.js';
import { publicFace } from '../support/publicFace.js';
import { hasReference, referencePath } from '../support/reference.js';
import type { RigOptions } from '../support/rig.js';
import { scratch } from '../support/scratch.js';
import { storedSite } from '../support/storedSite.js';
import { createWebRig } from '../support/web.js';

const { pathOf, textOf, copyTo } = storedSite('releases/1');
const STOPPED_MS = Date.parse('2026-06-16T20:15:00Z');
const PARKED = [
  ['car', 1, 7],
  ['car', 7, 7],
  ['car', 4, 5],
] as const;

async function upgrade(options?: RigOptions) {
  const rig = await createWebRig(options);
  await copyTo(rig.account);
  rig.clock.nowMs = STOPPED_MS;
  return rig;
}

it('every name that release 1 published is still there', async () => {
  const now = await publicFace();
  const published = textOf('public-face.txt').trim().split('\n');
  expect(published.filter((name) => !now.includes(name))).toEqual([]);
});

describe('a site that release 1 left', () => {
  it('gives the same answers, and every picture', async () => {
    const rig = await upgrade();
    const answers = JSON.parse(textOf('answers.json'));
    for (const [path, answer] of Object.entries<object>(answers)) expect(await rig.get(path)).toMatchObject(answer);

    for (const { id, hasPicture } of answers['/api/events?unchanged=true'].events) {
      expect((await rig.request(`/api/review/events/${id}`)).status).toBe(200);
      for (const kind of hasPicture ? ['annotated', 'original', 'thumbnail'] : []) {
        const jpeg = await (await rig.request(`/api/events/${id}/${kind}.jpg`)).arrayBuffer();
        expect(await sharp(jpeg).metadata()).toMatchObject({ format: 'jpeg' });
      }
    }
  });

  it('has a close-up of each alert', async () => {
    const rig = await upgrade();
    for (const { id } of (await rig.get('/api/events?alert=true')).events)
      expect(
        await sharp(await (await rig.request(`/api/events/${id}/closeup.jpg`)).arrayBuffer()).metadata(),
      ).toMatchObject({ format: 'jpeg' });
  });

  it('has none of its uploads queued again by the first round of the timer', async () => {
    const rig = await upgrade();
    const { container } = rig.store.inbox;
    const [list, events] = [container.list.bind(container), await rig.events()];
    // Storage dates a blob when it is copied, so the listing is given the true times.
    container.list = async (options) => ({
      items: (await list(options)).items.map((blob) => ({
        ...blob,
        writtenAtMs: Date.parse(events.find(({ upload }) => upload.name === blob.name)!.at),
      })),
    });
    rig.clock.nowMs += 5 * MINUTE_MS;
    await checkCameras(rig.context);
    expect(rig.log.text()).not.toContain('no event');
  });

  it('keeps to its configuration, with no error', async () => {
    const { context, log } = await upgrade();
    expect([[...(await context.setups.current(log)).cameras.keys()], log.lines]).toEqual([['yard', 'drive'], []]);
  });

  it('shows its alerts on the timeline, though they have no visit', async () => {
    const rig = await upgrade();
    const page = await (await rig.request('/api/review')).text();
    const { events } = await rig.get('/api/events?alert=true');
    expect(events.length).toBeGreaterThan(0);
    for (const { id } of events) expect(page).toContain(`/api/review/events/${id}`);
  });

  it('takes the links and the cookie that it signed', async () => {
    const rig = await upgrade();
    const { view, snooze, cookie } = JSON.parse(textOf('signed.json'));
    expect(await (await rig.request(view, {})).text()).toContain('A person at');
    expect(await (await rig.request(snooze, {})).text()).toContain('Snooze 1 hour');
    expect((await rig.request('/api/cameras', { headers: { Cookie: cookie } })).status).toBe(200);
  });

  it('sends the delivery that was waiting', async () => {
    const rig = await upgrade();
    rig.clock.nowMs += MINUTE_MS;
    await deliverFromQueue(rig.context, JSON.parse(atob(textOf('queue-message.txt'))));
    expect(rig.sendGrid.subjects()).toEqual(['A car at yard, 21:15']);
    expect(rig.sendGrid.text()).toContain('Held back: A person since the last alert');
    expect(rig.sendGrid.body().attachments).toHaveLength(2);
  });

  it.each([1000, HOUR_MS])('knows its parked cars %i ms later, and keeps its snooze', async (laterMs) => {
    const rig = await upgrade();
    rig.clock.nowMs += laterMs;
    await rig.upload('yard/8.jpg', sceneStill(...PARKED, ['dog', 0, 0]));
    await rig.upload('shed/2.jpg', sceneStill(['person', 2, 2]));
    rig.clock.nowMs += 5 * MINUTE_MS;
    await rig.upload('yard/9.jpg', sceneStill(...PARKED, ['person', 2, 2]));
    expect(rig.sendGrid.subjects()).toEqual([expect.stringMatching(/^A person at yard/)]);
  });

  it.skipIf(!hasReference)('knows what the default model saw (needs the reference data)', async () => {
    const settings = { WATCHPOST_MODEL: undefined, WATCHPOST_MODELS_DIR: referencePath('models') };
    const rig = await upgrade({ settings });
    rig.clock.nowMs += MINUTE_MS;
    const parcel = { create: { width: 90, height: 90, channels: 3, background: '#fff' } } as const;
    const scene = sharp(readFileSync(packagePath('assets', 'sample-scene.jpg')));
    await rig.upload('drive/2.jpg', scene.composite([{ input: parcel, left: 20, top: 600 }]).toBuffer());

    const [event] = await rig.events();
    expect(event).toMatchObject({ camera: 'drive', outcome: 'analysed', alert: false });
    expect(event!.detections.map(({ label }) => label)).toContain('car');
    expect(rig.sendGrid.subjects()).toEqual([]);
  });

  it('uploads what was in the spool, and keeps its place in a folder', async () => {
    const folder = scratch();
    cpSync(pathOf(), folder, { recursive: true });
    const spool = await Spool.open(join(folder, 'spool'), 1e6, recordingLog());
    const { name, bytes } = (await spool.oldest(spool.lanes[0]!))!;
    const rig = await upgrade();
    rig.clock.nowMs += 5 * MINUTE_MS;
    await rig.upload(name, bytes);
    expect(rig.sendGrid.subjects()).toEqual(['A person at yard, 21:16']);

    const bookmark = await Bookmark.open(join(folder, 'bookmark.json'));
    const changedMs = Date.parse('2026-12-23T15:30Z');
    expect(
      ['a.jpg', 'b.jpg'].map((file) => bookmark.isDone({ name: file, changedMs, writtenMs: changedMs, bytes: 1 })),
    ).toEqual([true, false]);
  });
});
