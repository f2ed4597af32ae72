import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { annotatedPictureOf } from '../../../../shared/pipeline/pictures.js';
import { toTimestamp } from '../../../../shared/storage/names.js';
import { drawScene, jpegClaiming, sceneStill, still } from '../../../support/pictures.js';
import { createRig } from '../../../support/rig.js';
import { blobNames, queueLength } from '../../../support/storage.js';
import { createWebRig } from '../../../support/web.js';

const visitor = await still(['person', 2, 3]);

describe('an upload', () => {
  it('becomes an event, an annotated picture and one email', async () => {
    const rig = await createRig();
    await rig.upload('drive/2026/a.jpg', still(['person', 2, 3], ['person', 5, 3], ['car', 7, 7], ['dog', 0, 0]));

    expect(rig.sendGrid.subjects()).toEqual(['2 people and a car at drive, 21:04']);
    const [event] = await rig.events();
    expect(event).toMatchObject({ version: 1, camera: 'drive', outcome: 'analysed', alert: true, channels: ['email'] });
    expect(event!.detections).toContainEqual({
      label: 'car',
      confidence: expect.closeTo(0.9, 1),
      box: [448, 448, 512, 512],
    });
    const picture = await annotatedPictureOf(rig.context, event!.id);
    expect(await sharp(picture).metadata()).toMatchObject({ format: 'jpeg', width: 640 });
    expect(rig.sendGrid.body().attachments[0].content).toBe(picture!.toString('base64'));
    expect(await queueLength(rig.account, 'deliveries')).toBe(0);
  });

  it('that did not alert is still drawn after the inbox has let it go', async () => {
    const rig = await createWebRig({ yaml: 'rules: [{ labels: car }]' });
    await rig.upload(
      'drive/a.jpg',
      drawScene([['person', 4, 4]], { width: 1920, height: 1080 })
        .jpeg()
        .toBuffer(),
    );
    const [{ id }] = (await rig.get('/api/events')).events;
    const sizeOf = async (kind: string) =>
      sharp(await (await rig.request(`/api/events/${id}/${kind}.jpg`)).arrayBuffer()).metadata();
    expect(await sizeOf('annotated')).toMatchObject({ width: 1280, height: 720 });
    expect(await sizeOf('thumbnail')).toMatchObject({ width: 480, height: 270 });
  });

  it('is not judged again when it is repeated after 200 others', async () => {
    const rig = await createRig();
    const name = `drive/${toTimestamp(rig.clock.nowMs)}.jpg`;
    await rig.upload(name, visitor);
    const empty = await drawScene([], { width: 32, height: 32 }).jpeg().toBuffer();
    for (let count = 0; count < 200; count++) {
      rig.clock.nowMs += 1000;
      await rig.upload(`drive/${count}.jpg`, empty);
    }
    await rig.upload(name, visitor);
    expect(rig.log.lines.at(-1)).toContain('already handled');
  });

  it('at the root belongs to the camera "default"', async () => {
    const rig = await createRig();
    await rig.upload('a.jpg', visitor);
    expect(rig.sendGrid.subjects()).toEqual(['A person at default, 21:04']);
  });

  it('with nothing wanted in it is recorded and not mailed', async () => {
    const rig = await createRig();
    await rig.upload('drive/0.jpg', still());
    rig.clock.nowMs += 1000;
    await rig.upload('drive/a.jpg', still(['dog', 1, 1]));
    expect((await rig.events())[0]).toMatchObject({ alert: false, detections: [{ label: 'dog' }] });
    expect(rig.sendGrid.subjects()).toEqual(['Now watching drive']);
  });

  it('delivered many times, to several instances at once and again later, sends one email', async () => {
    const rig = await createRig();
    const instances = await Promise.all([1, 2, 3].map(rig.newInstance));
    await Promise.all([...instances, ...instances].map((instance) => rig.upload('drive/a.jpg', visitor, instance)));
    await rig.upload('drive/a.jpg', visitor);

    expect(rig.sendGrid.subjects()).toHaveLength(1);
    expect(await rig.events()).toMatchObject([{ alert: true }]);
  });

  it('that overwrites latest.jpg is a picture of its own', async () => {
    const rig = await createRig();
    await rig.upload('drive/latest.jpg', visitor);
    await rig.upload('drive/latest.jpg', still(['car', 6, 6]));
    expect(rig.sendGrid.subjects()).toEqual(['A person at drive, 21:04', 'A car at drive, 21:04']);
  });
});

describe("a camera's first still", () => {
  it('sends a notice with its picture and what is there, which is no alert and starts no cooldown', async () => {
    const rig = await createRig();
    await rig.upload('drive/1.jpg', still(['car', 1, 1], ['car', 4, 1]));
    expect(rig.sendGrid.text()).toContain('Already there: 2 cars.');
    expect(rig.sendGrid.body().attachments).toHaveLength(1);
    expect(await rig.events()).toMatchObject([{ alert: false }]);
    rig.clock.nowMs += 5000;
    await rig.upload('drive/2.jpg', still(['car', 1, 1], ['car', 4, 1], ['car', 7, 7]));
    expect(rig.sendGrid.subjects()).toEqual(['Now watching drive', 'A car at drive, 21:04']);
  });
});

it.each([90, 180, 270])('"rotate: %i" makes zones, boxes and pictures upright', async (degrees) => {
  const zones = '{ gate: [[0, 0.5], [0.5, 0.5], [0.5, 1], [0, 1]] }';
  const rig = await createWebRig({
    yaml: `cameras: { drive: { rotate: ${degrees}, zones: ${zones} } }\nrules: [{ zones: gate }]`,
  });
  await rig.upload(
    'drive/a.jpg',
    sharp(await still(['person', 1, 7]))
      .rotate(-degrees)
      .jpeg()
      .toBuffer(),
  );
  const [event] = await rig.events();
  expect(event).toMatchObject({ alert: true, detections: [{ box: [64, 448, 128, 512] }] });
  for (const kind of ['annotated', 'original']) {
    const jpeg = await (await rig.request(`/api/events/${event!.id}/${kind}.jpg`)).arrayBuffer();
    const [red, green] = await sharp(jpeg).extract({ left: 96, top: 480, width: 1, height: 1 }).raw().toBuffer();
    expect(red! - green!, kind).toBeGreaterThan(200);
  }
});

describe('a bad upload', () => {
  it.each([
    ['empty', () => Buffer.alloc(0), /empty/],
    ['cut in its first rows', () => visitor.subarray(0, visitor.indexOf('\xff\xda', 0, 'latin1') + 40), /cut short/],
    ['cut in its header', () => visitor.subarray(0, 30), /cut short|damaged/],
    ['an error page', () => Buffer.from('<html>Not logged in</html>'), /not a picture/],
    ['over 25 MB', () => Buffer.concat([visitor], 25_000_001), /over the limit of 25 MB/],
    ['over 51 megapixels', () => jpegClaiming(8600, 6000), /8600 x 6000 pixels, over the limit of 51 megapixels/],
  ])('that is %s is recorded with the cause, and stops nothing', async (_, make, cause) => {
    const rig = await createRig();
    await rig.upload('drive/bad.jpg', Promise.resolve(make()));
    expect(await rig.events()).toMatchObject([
      { outcome: 'unreadable', problem: expect.stringMatching(cause), alert: false },
    ]);

    expect((await rig.events())[0]!.reasons).toEqual(['No model saw this file.']);
    await rig.upload('drive/good.jpg', visitor);
    expect(rig.sendGrid.subjects()).toEqual(['A person at drive, 21:04']);
  });

  it.each([1, 50, 1000])('that lacks its last %i bytes is analysed as far as it goes, and says so', async (count) => {
    const rig = await createRig();
    await rig.upload('drive/a.jpg', (await sceneStill(['person', 2, 3])).subarray(0, -2 - count));
    expect(rig.sendGrid.subjects()).toEqual(['A person at drive, 21:04']);
    expect(await rig.events()).toMatchObject([{ outcome: 'analysed', problem: expect.stringContaining('cut short') }]);
    expect(rig.sendGrid.text()).toContain('Only the part that could be decoded was analysed.');
  });

  it.each(['clip.mp4', '12.00.00[M][0@0][0].idx', 'DVRWorkDirectory'])('such as %s is passed over', async (name) => {
    const rig = await createRig();
    await rig.upload(`drive/${name}`, Buffer.from('\0\0\0\x18ftypmp42'));
    expect(rig.log.lines).toEqual([`info: drive/${name}: passed over, as it is not a picture.`]);
    expect(await blobNames(rig.account, 'events')).toEqual([]);
  });
});

describe('a rule with "labels: any"', () => {
  it('mails every upload, picture or not', async () => {
    const rig = await createRig({ yaml: 'rules: [{ labels: any }]' });
    await rig.upload('office/report.pdf', Buffer.from('%PDF-1.7'));
    await rig.upload('office/empty-room.jpg', still());
    await rig.upload('office/same-room.jpg', still());

    expect(rig.sendGrid.subjects()).toEqual([
      'report.pdf uploaded at office, 21:04',
      'empty-room.jpg uploaded at office, 21:04',
      'same-room.jpg uploaded at office, 21:04',
    ]);
    expect(rig.sendGrid.body(0).attachments).toBeUndefined();
    expect(rig.sendGrid.body(1).attachments).toHaveLength(1);
  });
});

describe('with no model to be had', () => {
  it('the picture is mailed marked "not analysed", and the log says where to put one', async () => {
    const rig = await createRig({ settings: { WATCHPOST_MODEL: undefined } });
    await rig.upload('drive/a.jpg', visitor);

    expect(rig.sendGrid.subjects()).toEqual(['A picture at drive (not analysed), 21:04']);
    expect(rig.sendGrid.body().attachments).toHaveLength(1);
    expect(rig.log.text()).toContain('cannot be reached');
    expect(rig.log.text()).toContain(`save it as ${rig.environment.WATCHPOST_MODELS_DIR}`);
  });

  it('a file that is no model has the same effect', async () => {
    const rig = await createRig({ model: Buffer.from('not a model') });
    await rig.upload('drive/a.jpg', visitor);
    expect(rig.sendGrid.text()).toContain('not a YOLO model');
  });
});
