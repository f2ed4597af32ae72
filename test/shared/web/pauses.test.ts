import { describe, expect, it } from 'vitest';
import { analyzeUpload } from '../../../shared/pipeline/analysis/analyzeUpload.js';
import { toTimestamp } from '../../../shared/storage/names.js';
import { still } from '../../support/pictures.js';
import { createWebRig, linkIn, OWNER } from '../../support/web.js';

describe('snoozing and disarming', () => {
  it('quiets one camera for a while, and still records its events', async () => {
    const rig = await createWebRig();
    await rig.visit('drive');
    expect(await (await rig.post('/api/snooze', { camera: 'Drive', for: '25m' })).json()).toMatchObject({
      state: 'armed',
      cameras: [
        { name: 'drive', state: 'snoozed', until: '2026-06-16T20:39:00.000Z', lastSeenAt: '2026-06-16T20:14:00.000Z' },
      ],
    });
    expect(await rig.visit('drive')).toMatchObject({
      alert: false,
      hasPicture: true,
      reasons: ['"people and vehicles" holds back a person: the camera is snoozed.'],
    });
    expect((await rig.visit('shed')).alert).toBe(true);
    expect((await rig.visit('drive')).alert).toBe(true);
    expect(rig.sendGrid.subjects()).toHaveLength(3);
  });

  it('disarms every camera until they are armed, but not for a picture taken before', async () => {
    const rig = await createWebRig();
    await rig.request('/api/disarm', { method: 'POST', headers: OWNER });
    await rig.upload(`gate/${toTimestamp(rig.clock.nowMs - 5000)}.jpg`, still(['person', 1, 1]));
    expect(rig.sendGrid.subjects()).toHaveLength(1);
    expect((await rig.visit()).reasons).toEqual([expect.stringContaining('all cameras are disarmed')]);
    expect((await rig.post('/api/arm', { camera: 'drive' })).status).toBe(409);
    await rig.post('/api/arm');
    expect((await rig.visit()).alert).toBe(true);
  });

  it('stays quiet about the walk out of the house, though it is judged after arming', async () => {
    const rig = await createWebRig();
    await rig.post('/api/disarm');
    const leftMs = (rig.clock.nowMs += 5000);
    rig.clock.nowMs += 5000;
    await rig.post('/api/arm');
    const bytes = await still(['person', 1, 1]);
    await analyzeUpload(rig.context, { name: 'door/a.jpg', bytes, uploadedAtMs: leftMs });
    await rig.upload(`slow clock/${toTimestamp(leftMs)}.jpg`, bytes);
    expect(rig.sendGrid.subjects()).toEqual([expect.stringContaining('at slow clock')]);
  });

  it('changes nothing on a mistaken request', async () => {
    const rig = await createWebRig({ yaml: 'cameras: { drive: {} }' });
    const complaintAt = async (path: string, body: object) =>
      JSON.parse(await (await rig.post(path, body)).text()).error;
    expect(await complaintAt('/api/snooze', { camera: 'driev' })).toBe(
      'There is no camera "driev". Did you mean "drive"?',
    );
    expect(await complaintAt('/api/snooze', { for: 60 })).toMatch(/^for: expected a duration .* but found 60\.$/);
    expect(await complaintAt('/api/disarm', { cameras: 'drive' })).toContain('Did you mean "camera"?');
    expect(await complaintAt('/api/disarm', { camera: '' })).toContain('expected a name');
    expect(await complaintAt('/api/disarm?camera=drive', {})).toContain('in the body');
    expect(await rig.store.config.readPauses()).toEqual([]);
  });

  it('keeps every one of several changes made at once', async () => {
    const rig = await createWebRig({ yaml: 'cameras: { a: {}, b: {}, c: {}, d: {} }' });
    await Promise.all(['a', 'b', 'c', 'd'].map((camera) => rig.post('/api/disarm', { camera })));
    expect((await rig.get('/api/cameras')).cameras.map(({ state }) => state)).toEqual(Array(4).fill('disarmed'));
  });

  it("does nothing when a scanner follows an email's link, and never shortens a pause", async () => {
    const rig = await createWebRig();
    await rig.visit();
    const link = linkIn(rig.sendGrid.text(), 'Snooze 1 hour');
    const state = async () => (await rig.get('/api/cameras')).cameras[0].state;
    for (const method of ['GET', 'HEAD']) expect((await rig.request(link, { method })).status).toBe(200);
    expect(await state()).toBe('armed');
    await rig.request(link, { method: 'POST' });
    expect(await state()).toBe('snoozed');
    await rig.post('/api/disarm', { camera: 'drive' });
    await rig.request(link, { method: 'POST' });
    expect(await state()).toBe('disarmed');
  });

  it('alerts when the pauses cannot be read', async () => {
    const rig = await createWebRig();
    await rig.account.blobs.getContainerClient('config').uploadBlockBlob('pauses.json', '{', 1);
    expect((await rig.visit()).alert).toBe(true);
    expect((await rig.post('/api/disarm')).ok).toBe(true);
  });
});
