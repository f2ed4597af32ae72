import { randomBytes } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { expire, fitInto, keptBytesOf, makeRoom } from '../../home/prune.js';
import { EmbeddedStorage } from '../../home/storage/embeddedStorage.js';
import { updateCamera } from '../../shared/pipeline/cameraState.js';
import { eventIdOf } from '../../shared/storage/names.js';
import { Store } from '../../shared/storage/store.js';
import { DAY_MS } from '../../shared/util/time.js';
import { EVENING_MS } from '../support/rig.js';
import { scratch } from '../support/scratch.js';

const STILL_BYTES = 100_000;

/** A still a day, each of the kind that its letter says: alert, of a visit, or quiet. */
async function siteWith(kinds: string) {
  const [path, clock] = [join(scratch(), 'test.db'), { nowMs: EVENING_MS }];
  const storage = new EmbeddedStorage(path, () => clock.nowMs);
  onTestFinished(() => storage.database.close());
  const store = new Store(storage);
  await store.config.writeModel('own.onnx', randomBytes(500_000));
  const ids: string[] = [];
  for (const [day, kind] of kinds.split('').entries()) {
    clock.nowMs = EVENING_MS + day * DAY_MS;
    const [id, name, bytes] = [eventIdOf(clock.nowMs, 'a'.repeat(20)), `yard/${day}.jpg`, randomBytes(STILL_BYTES)];
    await store.inbox.add(name, bytes);
    storage.uploads.remove(storage.uploads.peek(1)[0]!.id);
    await store.pictures.write(id, kind === 'A' ? 'original' : 'plain', bytes);
    await store.writeEvent({
      ...{
        version: 1,
        id,
        camera: 'yard',
        at: new Date(clock.nowMs).toISOString(),
        outcome: 'analysed',
        hasPicture: true,
      },
      ...{
        alert: kind === 'A',
        visit: kind === 'q' ? undefined : id,
        upload: { name, bytes: STILL_BYTES, sha256: '' },
      },
      ...{ detections: [], sightings: [], reasons: [], channels: [] },
    });
    ids.push(id);
  }
  const left = async () =>
    (await Promise.all(ids.map(async (id, day) => ((await store.hasEvent(id)) ? kinds[day] : '.')))).join('');
  return { storage, store, clock, ids, left, fileBytes: () => statSync(path).size };
}

it.each([
  [0, 'AqvqAqvq'],
  [1, 'A.vqAqvq'],
  [3, 'A.v.A.vq'],
  [5, 'A...A.v.'],
  [7, '....A...'],
  [9, '........'],
])('with %i stills too many, leaves %s', async (count, expected) => {
  const { storage, store, left } = await siteWith('AqvqAqvq');
  await fitInto(storage, keptBytesOf(storage) - (count - 0.5) * STILL_BYTES);
  expect(await left()).toBe(expected);
  expect(await store.config.readModel('own.onnx')).toHaveLength(500_000);
});

it('keeps an alert whose message has yet to be sent, and an upload that has yet to be analysed', async () => {
  const { storage, store, ids, left } = await siteWith('AAA');
  await store.deliveries.add({ message: { id: ids[0] } }, 60_000);
  await store.inbox.add('yard/new.jpg', Buffer.from('new'));
  await fitInto(storage, 0);
  expect(await left()).toBe('A..');
  expect(String(storage.uploads.peek(1)[0]!.readContent())).toBe('new');
});

it.each(['AAvA', 'vqvq', 'AvAv'])('of %s, keeps the still that a waiting follow-up will show', async (kinds) => {
  for (const index of [0, 1, 2, 3]) {
    const { storage, store, ids, left } = await siteWith(kinds);
    const eventId = ids[index]!;
    const still = { eventId, file: { name: 'a.jpg', bytes: 1 }, outcome: 'analysed' as const };
    const followUp = {
      ...{ kind: 'follow-up' as const, id: 'a', channel: 'email', dueMs: 0, still, sounds: true },
      rules: [],
      arrivals: [],
      visitIds: [],
      counts: [],
      topics: [],
    };
    await updateCamera(store, 'yard', (state) => ({ ...state, memory: { ...state.memory, waiting: [followUp] } }));
    await makeRoom(storage, 1e9, Infinity);
    await fitInto(storage, 0);
    expect(await left()).toBe(kinds[index]!.padStart(index + 1, '.').padEnd(4, '.'));
    expect(await store.pictures.read(eventId, kinds[index] === 'A' ? 'original' : 'plain')).toHaveLength(STILL_BYTES);
  }
});

it('drops nothing for a backlog of uploads', async () => {
  const { storage, store, left } = await siteWith('AqA');
  const limitBytes = keptBytesOf(storage) + STILL_BYTES;
  for (let nth = 0; nth < 10; nth++) await store.inbox.add(`yard/new${nth}.jpg`, randomBytes(STILL_BYTES));
  await fitInto(storage, limitBytes);
  expect(await left()).toBe('AqA');
});

it('makes room on a disk with old quiet stills alone', async () => {
  const { storage, clock, left } = await siteWith('AqvqAq');
  await makeRoom(storage, 1e9, clock.nowMs - 1);
  expect(await left()).toBe('A.v.Aq');
});

it('expires uploads and events by their own days, and gives the room back', async () => {
  const { storage, store, clock, ids, left, fileBytes } = await siteWith('AqAqAqAqAq');
  await expire(storage, { uploadsDays: 2, eventsDays: 5, diskBytes: Infinity }, clock.nowMs + 1);
  expect(await left()).toBe('.....qAqAq');
  expect((await store.inbox.list()).items.map(({ name }) => name)).toEqual(['yard/8.jpg', 'yard/9.jpg']);
  expect([
    await store.pictures.read(ids[4]!, 'original'),
    (await store.pictures.read(ids[6]!, 'original'))?.length,
  ]).toEqual([undefined, STILL_BYTES]);
  expect(fileBytes()).toBeLessThan(500_000 + 6 * STILL_BYTES);
});
