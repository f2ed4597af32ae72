import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { checkCameras } from '../../../../shared/pipeline/upkeep/checkCameras.js';
import { HOUR_MS, MINUTE_MS } from '../../../../shared/util/time.js';
import { still } from '../../../support/pictures.js';
import { createRig, type Rig } from '../../../support/rig.js';

const empty = await still();

async function checkAfter(rig: Rig, ...waitsMs: number[]) {
  for (const waitMs of waitsMs) {
    rig.clock.nowMs += waitMs;
    await Promise.all([checkCameras(rig.context), checkCameras(await rig.newInstance())]);
  }
}

describe('the timer', () => {
  it('says once that a camera is silent, and once that it is back, even with the very same picture', async () => {
    const rig = await createRig({ yaml: 'cameras: { drive: { silentAfter: 30m }, shed: { silentAfter: never } }' });
    await rig.upload('drive/latest.jpg', empty);
    await checkAfter(rig, 29 * MINUTE_MS);
    expect(rig.sendGrid.subjects()).toEqual(['Now watching drive']);
    await checkAfter(rig, 2 * MINUTE_MS, 48 * HOUR_MS);
    await rig.upload('drive/latest.jpg', empty);
    await checkAfter(rig, MINUTE_MS, MINUTE_MS);

    expect(rig.sendGrid.subjects().slice(1)).toEqual(['Camera drive has gone silent', 'Camera drive is back']);
    expect(rig.sendGrid.text(1)).toContain('Tuesday 16 June at 21:04');
  });

  it('notices a configured camera that has never uploaded', async () => {
    const rig = await createRig({ yaml: 'cameras: { gate: { source: "rtsp://gate.example/" } }' });
    await checkAfter(rig, 0, 31 * MINUTE_MS);
    expect(rig.sendGrid.text()).toContain('Camera gate has gone silent');
    expect(rig.sendGrid.text()).toContain('It has never uploaded.');
  });

  it('says once that a camera sends only unreadable files', async () => {
    const rig = await createRig();
    for (const name of 'abcde') {
      await rig.upload(`drive/${name}.jpg`, Buffer.from('Not logged in'));
      await checkAfter(rig, MINUTE_MS);
    }
    await rig.upload('drive/f.jpg', empty);
    await checkAfter(rig, MINUTE_MS);
    expect(rig.sendGrid.subjects()).toEqual([
      'Camera drive sends only unreadable files',
      'Now watching drive',
      'Camera drive is back',
    ]);
  });

  it('sends an alert that a dead run had decided on and not yet queued', async () => {
    const rig = await createRig();
    await rig.account.queues.deleteQueue('deliveries');
    await expect(rig.upload('drive/a.jpg', still(['person', 1, 1]))).rejects.toThrow('queue does not exist');
    await rig.account.queues.createQueue('deliveries');
    await checkAfter(rig, 5 * MINUTE_MS);
    expect(rig.sendGrid.subjects()).toEqual(['A person at drive, 21:04']);
  });

  it('sends one summary a day, with thumbnails', async () => {
    const rig = await createRig({ yaml: 'summaryAt: 08:00\nsilentAfter: never' });
    await rig.upload('drive/a.jpg', still(['person', 1, 1]));
    await rig.upload('drive/b.jpg', empty);
    await checkAfter(rig, 10 * HOUR_MS, HOUR_MS, HOUR_MS, 24 * HOUR_MS);

    expect(rig.sendGrid.subjects().slice(1)).toEqual([
      'Daily summary: a person in 1 visit',
      'Daily summary: no visits',
    ]);
    expect(rig.sendGrid.text(1)).toContain('drive: a person at 21:04.');
    expect(rig.sendGrid.text(2)).toContain('No visits at drive.');
    expect(rig.sendGrid.html(1)).toContain('A person at drive, 21:04');
    expect(await sharp(Buffer.from(rig.sendGrid.body(1).attachments[0].content, 'base64')).metadata()).toMatchObject({
      width: 480,
    });
  });

  it('runs in the function app', async () => {
    const rig = await createRig();
    await rig.upload('drive/a.jpg', empty);
    const host = await rig.startHost();
    await fetch(`${host.url}/admin/functions/checkCameras`, { method: 'POST' });
    await expect.poll(rig.sendGrid.subjects).toEqual(['Now watching drive', 'Camera drive has gone silent']);
  });
});
