import { describe, expect, it, vi } from 'vitest';
import { deliverFromQueue } from '../../../shared/pipeline/delivery/deliverFromQueue.js';
import { storeEvents } from '../../support/events.js';
import { still } from '../../support/pictures.js';
import { EVENING_MS } from '../../support/rig.js';
import { createWebRig } from '../../support/web.js';

type WebRig = Awaited<ReturnType<typeof createWebRig>>;

/** As Azure's lifecycle rules do in the end. */
async function expireAll({ account }: WebRig) {
  for (const name of ['inbox', 'events', 'visits', 'pictures', 'receipts']) {
    const container = account.blobs.getContainerClient(name);
    for await (const blob of container.listBlobsFlat()) await container.deleteBlob(blob.name);
  }
}

async function step(rig: WebRig, column: number) {
  const [name, bytes] = [`drive/${rig.clock.nowMs}.jpg`, await still(['person', column, 4])];
  await rig.put(name, bytes);
  await rig.upload(name, bytes);
  rig.clock.nowMs += 1000;
  return bytes;
}

describe.each([2, 5])('a visit of %i stills is whole on the page', (stillCount) => {
  async function visited() {
    const rig = await createWebRig();
    for (let column = 1; column <= stillCount; column++) await step(rig, column);
    const { id } = (await rig.get('/api/visits')).visits[0];
    return { rig, stillsShown: async () => (await rig.get(`/api/visits/${id}`)).stills };
  }

  it('though the run that was saving it has died', async () => {
    const { rig, stillsShown } = await visited();
    vi.spyOn(rig.store.visits, 'merge').mockRejectedValue(new Error('Died.'));
    await expect(rig.wake('drive', 200_000)).rejects.toThrow('Died.');
    expect(await stillsShown()).toHaveLength(stillCount);
  });

  it('though it is saved while the page reads it', async () => {
    const { rig, stillsShown } = await visited();
    const read = rig.store.visits.read.bind(rig.store.visits);
    vi.spyOn(rig.store.visits, 'read').mockImplementationOnce(async (id) => {
      const before = await read(id);
      await rig.wake('drive', 200_000);
      return before;
    });
    expect(await stillsShown()).toHaveLength(stillCount);
  });
});

describe('a kept visit', () => {
  it('outlives expiry whole, with the stills that came after it was kept, until it is no longer kept', async () => {
    const rig = await createWebRig();
    await rig.visit('shed');
    const uploads = [await step(rig, 1), await step(rig, 2)];
    const { id } = (await rig.get('/api/visits?camera=drive')).visits[0];
    expect((await rig.post(`/api/visits/${id}/keep`)).status).toBe(204);
    uploads.push(await step(rig, 3));
    await rig.wake('drive', 200_000);
    await deliverFromQueue(rig.context, { version: 1, keep: id });
    expect((await rig.get('/api/visits')).visits).toHaveLength(2);
    expect((await rig.get('/api/visits?kept=true')).visits).toMatchObject([{ id }]);

    await expireAll(rig);
    await rig.visit('shed');
    expect((await rig.get('/api/visits')).visits).toMatchObject([{ camera: 'shed' }, { id, stillCount: 3 }]);
    const { stills, kept } = await rig.get(`/api/visits/${id}`);
    expect(kept).toBe(true);
    for (const [index, eventId] of stills.entries()) {
      expect(Buffer.from(await (await rig.request(`/api/events/${eventId}/original.jpg`)).arrayBuffer())).toEqual(
        uploads[index],
      );
      for (const path of [`review/events/${eventId}`, `events/${eventId}/thumbnail.jpg`, `visits/${id}/stills.zip`])
        expect((await rig.request(`/api/${path}`)).status).toBe(200);
    }

    await rig.post(`/api/visits/${id}/unkeep`);
    expect((await rig.request(`/api/events/${stills[0]}/thumbnail.jpg`)).status).toBe(404);
    expect((await rig.get('/api/visits')).visits).toHaveLength(1);
  });

  it('leaves nothing behind when it is deleted', async () => {
    const rig = await createWebRig();
    const { visit } = await rig.visit();
    await rig.post(`/api/visits/${visit}/keep`);
    await rig.post(`/api/visits/${visit}/delete`);
    const names: string[] = [];
    for await (const { name } of rig.account.blobs.getContainerClient('config').listBlobsFlat({ prefix: 'kept/' }))
      names.push(name);
    expect([names, (await rig.get('/api/visits')).visits]).toEqual([[], []]);
  });
});

it('does not list the stills again and again for the last page of visits', async () => {
  const rig = await createWebRig();
  await storeEvents(rig.store, 30, (index) => ({ atMs: EVENING_MS - index }));
  await rig.request('/api/review');
  let listings = 0;
  const listEvents = rig.store.listEvents.bind(rig.store);
  rig.store.listEvents = (...args) => (listings++, listEvents(...args));
  expect((await rig.request('/api/review')).status).toBe(200);
  expect(listings).toBe(0);
});
