import { json } from 'node:stream/consumers';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { checkCameras } from '../../../../shared/pipeline/upkeep/checkCameras.js';
import { lacks, startMosquitto, startNtfy } from '../../../support/channelServers.js';
import { COLOURS, outlineModel } from '../../../support/models.js';
import { hasReference, readReference, stillsOf } from '../../../support/reference.js';
import { createRig, EVENING_MS, type Rig } from '../../../support/rig.js';
import { serve } from '../../../support/servers.js';
import { approaching, drawn } from '../../../support/stories.js';
import { createWebRig } from '../../../support/web.js';

async function show(rig: Rig, pictures: (Buffer | Promise<Buffer>)[], fromSeconds = 0, everySeconds = 1) {
  for (const [index, picture] of pictures.entries()) {
    rig.clock.nowMs = EVENING_MS + 1000 * (fromSeconds + index * everySeconds);
    await rig.upload(`drive/${rig.clock.nowMs}.jpg`, picture);
  }
}

const model = outlineModel();
const alertsOf = (rig: Rig) => rig.sendGrid.subjects().filter((subject) => !subject.startsWith('Now watching'));
const BOTH = ['A person at drive, 21:04', 'A closer look: a person at drive, 21:04'];

describe('a closer look', () => {
  it.each([0.5, 1, 3])('follows a poor first picture once, in its thread, at a still every %f s', async (seconds) => {
    const rig = await createWebRig({ model });
    await show(rig, await approaching(), 0, seconds);
    expect(alertsOf(rig)).toEqual(BOTH.slice(0, 1));
    await Promise.all([rig.wake('drive', 30_000), checkCameras(await rig.newInstance())]);
    await rig.wake('drive', 600_000);
    expect(alertsOf(rig)).toEqual(BOTH);
    const [alert, closer] = [rig.sendGrid.body(-2), rig.sendGrid.body(-1)];
    expect(closer.personalizations[0].headers).toEqual(alert.personalizations[0].headers);
    expect(rig.sendGrid.text()).toMatch(/a better picture for the alert at 21:04:0\d, taken at 21:04:\d\d\./);
    const events = await rig.events();
    expect(closer.attachments[0].content_id).toContain(events[0]!.id);
    expect((await rig.get(`/api/events/${events.find((event) => event.alert)!.id}`)).deliveries).toMatchObject([
      { state: 'sent' },
      { state: 'sent', closerLook: true },
    ]);
  });

  it.each([
    ['the rule turns it off', 'rules: [{ closerLook: false }]', 0],
    ['the first picture was plain', '', 4],
  ])('is not sent if %s', async (_, yaml, skipped) => {
    const rig = await createRig({ model, yaml });
    await show(rig, (await approaching()).toSpliced(1, skipped));
    await rig.wake('drive', 600_000);
    expect(alertsOf(rig)).toEqual(BOTH.slice(0, 1));
  });

  it('is not sent once the owner has snoozed', async () => {
    const rig = await createWebRig({ model });
    await show(rig, await approaching());
    await rig.post('/api/snooze', { for: '1m' });
    await rig.wake('drive', 600_000);
    expect(alertsOf(rig)).toEqual(BOTH.slice(0, 1));
  });

  it('goes in a follow-up that is due by the end of the visit', async () => {
    const rig = await createRig({ model, yaml: 'rules: [{ cooldown: 1m }]' });
    await show(rig, await approaching());
    await show(rig, [drawn(), drawn(), drawn([COLOURS.person, 500, 20, 100, 100])], 23);
    await rig.wake('drive', 20_000);
    await rig.wake('drive', 20_000);
    await rig.wake('drive', 600_000);
    expect(alertsOf(rig).slice(1)).toEqual(['A person at drive, 21:04 (follow-up)']);
    expect(rig.sendGrid.html()).toContain('A closer look, for the last alert');
  });

  it.skipIf(lacks('ntfy', 'mosquitto'))(
    "replaces ntfy's notification and MQTT's picture, and gives a webhook nothing (needs ntfy and Mosquitto)",
    async () => {
      const [ntfy, broker, posts] = [await startNtfy(), await startMosquitto(), [] as unknown[]];
      const hook = await serve(
        (request, response) => void json(request).then((body) => response.end(void posts.push(body))),
      );
      const rig = await createRig({
        model,
        yaml: `channels: { a: { ntfy: "${ntfy.topic}" }, b: { mqtt: "${broker.url}" }, c: { webhook: "${hook}" } }`,
      });
      await show(rig, await approaching());
      const latest = await broker.subscribe();
      await expect.poll(() => latest.has('watchpost/drive/picture')).toBe(true);
      const first = latest.get('watchpost/drive/picture')!;
      await rig.wake('drive', 60_000);

      const [alert, closer] = await ntfy.messages();
      expect(closer).toMatchObject({
        title: BOTH[1],
        sequence_id: expect.stringMatching(/\w/),
        priority: 2,
        attachment: { type: 'image/gif' },
      });
      expect(closer.sequence_id).toBe(alert.sequence_id);
      await expect.poll(() => latest.get('watchpost/drive/picture')!.equals(first)).toBe(false);
      expect((await sharp(latest.get('watchpost/drive/picture')).metadata()).format).toBe('jpeg');
      expect([...latest.keys()].filter((topic) => /^watchpost.*(event|alert)/.test(topic))).toEqual([]);
      expect(posts).toHaveLength(1);
    },
  );

  it.skipIf(!hasReference).each([
    // The courier's track breaks as he comes out from behind a car.
    ['carport-courier', 31, 1.5, [...BOTH, 'A person at drive, 21:04 (follow-up)']],
    ['intel-room-one-by-one', 22, 1, BOTH.slice(0, 1)],
  ])('is right for %s (needs the reference data)', async (scene, count, seconds, subjects) => {
    const rig = await createRig({ model: readReference('models', 'yolox_nano.onnx') });
    await show(rig, stillsOf(scene).slice(0, count), 0, seconds);
    await rig.wake('drive', 60_000);
    await rig.wake('drive', 600_000);
    expect(alertsOf(rig)).toEqual(subjects);
  });
});
