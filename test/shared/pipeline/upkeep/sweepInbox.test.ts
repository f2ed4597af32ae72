import { describe, expect, it, vi } from 'vitest';
import { analyzeStored } from '../../../../shared/pipeline/analysis/analyzeStored.js';
import { deliverFromQueue } from '../../../../shared/pipeline/delivery/deliverFromQueue.js';
import { checkCameras } from '../../../../shared/pipeline/upkeep/checkCameras.js';
import { reportFailedUpload } from '../../../../shared/pipeline/upkeep/poisonQueues.js';
import { toTimestamp } from '../../../../shared/storage/names.js';
import { shortHash } from '../../../../shared/util/hash.js';
import { HOUR_MS, MINUTE_MS } from '../../../../shared/util/time.js';
import { numbered, still } from '../../../support/pictures.js';
import { createRig, type Rig } from '../../../support/rig.js';
import { blobNames } from '../../../support/storage.js';

const visitor = await still(['person', 1, 1]);

/** Runs the timer and then the queue, some minutes from now. Returns the uploads that were queued. */
async function round(rig: Rig, minutes = 1) {
  rig.clock.nowMs = Date.now() + minutes * MINUTE_MS;
  await checkCameras(rig.context);
  const queue = rig.account.queues.getQueueClient('deliveries');
  const { peekedMessageItems } = await queue.peekMessages({ numberOfMessages: 32 });
  const messages = peekedMessageItems.map(({ messageText }) => JSON.parse(String(Buffer.from(messageText, 'base64'))));
  await queue.clearMessages();
  for (const message of messages) await deliverFromQueue(rig.context, message);
  return messages.map(({ analyse }) => analyse).sort();
}

it('finds each picture that has no event, once, whatever its name', async () => {
  const rig = await createRig();
  const lost = ['a/1%20.jpg', 'b/x%2Fy.jpg', 'c/what?', 'd/space.jpg '];
  for (const name of [...lost, 'seen/1.jpg']) await rig.put(name, visitor);
  await rig.put('a/clip.dav', Buffer.from('not a picture'));
  await analyzeStored(rig.context, 'seen/1.jpg');
  expect(await round(rig, 0)).toEqual([]);
  expect(await round(rig)).toEqual(lost);
  expect(await round(rig, 6)).toEqual([]);
  expect(
    rig.sendGrid
      .subjects()
      .map((subject) => /^A person at (\w+)/.exec(subject)?.[1])
      .sort(),
  ).toEqual(['a', 'b', 'c', 'd', 'seen']);

  await rig.put('seen/1.jpg', numbered(await still(), 1));
  expect(await round(rig, 11)).toEqual(['seen/1.jpg']);
  expect(await rig.events()).toHaveLength(6);
});

it('says why a picture over the limit was not analysed', async () => {
  const rig = await createRig();
  await rig.put('drive/huge.jpg', Buffer.concat([visitor], 51e6));
  await round(rig);
  expect(await rig.events()).toMatchObject([
    { outcome: 'unreadable', problem: 'The file is 51 MB, over the limit of 25 MB.', upload: { bytes: 51e6 } },
  ]);
});

it('goes on through a large inbox where the round before stopped', async () => {
  const rig = await createRig();
  const { container } = rig.store.inbox;
  const list = container.list.bind(container);
  // Pages of one, since five thousand uploads would take minutes.
  container.list = (options) => list({ ...options, pageSize: 1 });
  for (const camera of 'abcde') await rig.put(`${camera}/1.jpg`, visitor);
  const rounds = [await round(rig, 1), await round(rig, 6), await round(rig, 11), await round(rig, 16)];
  expect(rounds.map((names) => names.map(([camera]) => camera).join(''))).toEqual(['ab', 'cd', 'e', '']);
});

describe("in a large inbox, the agent's lost upload", () => {
  const nameAt = (camera: string, agoMs: number) => `${camera}/${toTimestamp(Date.now() - agoMs)}.jpg`;

  /** Its pass takes two uploads a round, and so needs four rounds to get past the first camera. */
  async function largeInbox() {
    const rig = await createRig();
    const { container } = rig.store.inbox;
    const list = container.list.bind(container);
    const walk = vi.fn((options) => list({ ...options, pageSize: 1 }));
    container.list = (options) => (options?.prefix ? list(options) : walk(options));
    const seen = async (name: string) => (await rig.put(name, visitor), analyzeStored(rig.context, name));
    rig.clock.nowMs = Date.now();
    for (let hours = 0; hours < 8; hours++) await seen(nameAt('a', hours * HOUR_MS));
    return { rig, walk, seen };
  }

  it('is found in one round, also from a new camera, and once', async () => {
    const { rig } = await largeInbox();
    const lost = [nameAt('a', 1000), nameAt('z New', 0), nameAt('zz', 5 * MINUTE_MS)];
    for (const name of lost) await rig.put(name, visitor);
    expect([await round(rig), await round(rig, 6)]).toEqual([lost, []]);
  });

  it('is found in one round when it comes hours late from the spool', async () => {
    const { rig, seen } = await largeInbox();
    await seen(nameAt('z', 5 * HOUR_MS));
    for (let count = 0; count < 5; count++) expect(await round(rig, 1 + count)).toEqual([]);
    const lost = [4, 3, 2].map((hours) => nameAt('z', hours * HOUR_MS));
    for (const name of lost) await rig.put(name, visitor);
    expect(await round(rig, 6)).toEqual(lost);
  });

  it.each([
    ['only the agent uploads', [], 0],
    ['another uploads too', ['b/1.jpg'], 2],
  ])('costs no pass in the next round if %s', async (_, others, listCount) => {
    const { rig, walk, seen } = await largeInbox();
    for (const name of others) await seen(name);
    for (let count = 0; count < 4 + others.length; count++) await round(rig, 1 + count);
    walk.mockClear();
    await round(rig, 10);
    expect(walk).toHaveBeenCalledTimes(listCount);
    await rig.put('0/renamed.jpg', visitor);
    expect([
      ...(await round(rig, 200)),
      ...(await round(rig, 201)),
      ...(await round(rig, 202)),
      ...(await round(rig, 203)),
      ...(await round(rig, 204)),
    ]).toEqual(['0/renamed.jpg']);
  });
});

it('leaves alone an old upload, whose event may have expired', async () => {
  const rig = await createRig();
  await rig.put('drive/1.jpg', visitor);
  expect(await round(rig, 24 * 60)).toEqual([]);
});

it('does not alarm the owner about a file that was overwritten under every try', async () => {
  const rig = await createRig();
  await rig.put('drive/snapshot.jpg', visitor);
  for (const ETag of ['1', '2']) await reportFailedUpload(rig.context, { BlobName: 'drive/snapshot.jpg', ETag });
  expect(rig.sendGrid.subjects()).toEqual([expect.stringContaining('A person at drive')]);
});

it('takes "Main St" for the camera "Main St.", as Azure drops the dot', async () => {
  const rig = await createRig({
    yaml: '{ cameras: { Main St.: { silentAfter: 30m } }, rules: [{ cameras: Main St. }] }',
  });
  await checkCameras(rig.context);
  rig.clock.nowMs += 20 * MINUTE_MS;
  await rig.upload('Main St/1.jpg', visitor);
  rig.clock.nowMs += 20 * MINUTE_MS;
  await checkCameras(rig.context);
  expect(rig.sendGrid.subjects()).toEqual(['A person at Main St, 21:24']);
});

it('still knows a camera that release 1 stored under its dot', async () => {
  const rig = await createRig();
  await rig.upload('St./1.jpg', visitor);
  const cameras = rig.account.container('cameras');
  const [name] = await blobNames(rig.account, 'cameras');
  const { value, metadata } = (await cameras.read(name!))!;
  await cameras.write(`st--${shortHash('st.').slice(0, 12)}.json`, value, 'application/json', { metadata });
  await cameras.delete(name!);
  rig.clock.nowMs += 10 * MINUTE_MS;
  await rig.upload('St./2.jpg', numbered(visitor, 2), await rig.newInstance());
  expect(rig.sendGrid.subjects()).toHaveLength(1);
  expect(await rig.store.listCameras()).toMatchObject([{ health: { lastUploadMs: rig.clock.nowMs } }]);
});
