import { randomBytes } from 'node:crypto';
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { describeHistory, notePruned } from '../../home/history/daysHeld.js';
import { thinVisits } from '../../home/history/thin.js';
import { expire, expireMail, fitInto, keptBytesOf } from '../../home/history/prune.js';
import { EmbeddedStorage } from '../../home/storage/embeddedStorage.js';
import { Mailbox } from '../../local/inbox/mailbox.js';
import { updateCamera } from '../../shared/pipeline/cameraState.js';
import { eventIdOf, timeMsOfId } from '../../shared/storage/names.js';
import { Store } from '../../shared/storage/store.js';
import { DAY_MS } from '../../shared/util/time.js';
import { EVENING_MS } from '../support/rig.js';
import { scratch } from '../support/scratch.js';

const STILL_BYTES = 100_000;

/** A still a day, each of the kind that its letter says: alert, of a visit, or quiet. `cameras` has their initials. */
async function siteWith(kinds: string, { cameras = '', everyMs = DAY_MS } = {}) {
  const [path, clock] = [join(scratch(), 'test.db'), { nowMs: EVENING_MS }];
  const storage = new EmbeddedStorage(path, () => clock.nowMs);
  onTestFinished(() => storage.database.close());
  const store = new Store(storage);
  await store.config.writeModel('own.onnx', randomBytes(500_000));
  const ids: string[] = [];
  for (const [day, kind] of kinds.split('').entries()) {
    clock.nowMs = EVENING_MS + day * everyMs;
    const camera = { y: 'yard', d: 'door', g: 'gate' }[cameras[day] ?? 'y']!;
    const [id, name, bytes] = [
      eventIdOf(clock.nowMs, 'a'.repeat(20)),
      `${camera}/${day}.jpg`,
      randomBytes(STILL_BYTES),
    ];
    await store.inbox.add(name, bytes);
    storage.uploads.remove(storage.uploads.visibleIds()[0]!);
    await store.pictures.write(id, kind === 'A' ? 'original' : 'plain', bytes);
    await store.writeEvent({
      ...{
        version: 1,
        id,
        camera,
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
  await fitInto(storage, store, keptBytesOf(storage) - (count - 0.5) * STILL_BYTES);
  expect(await left()).toBe(expected);
  expect(await store.config.readModel('own.onnx')).toHaveLength(500_000);
});

it('keeps an alert whose message has yet to be sent, and an upload that has yet to be analysed', async () => {
  const { storage, store, ids, left } = await siteWith('AAA');
  await store.deliveries.add({ message: { id: ids[0] } }, 60_000);
  await store.inbox.add('yard/new.jpg', Buffer.from('new'));
  await fitInto(storage, store, 0);
  expect(await left()).toBe('A..');
  expect(String(storage.uploads.peekAll()[0]!.readContent())).toBe('new');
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
    await fitInto(storage, store, 0);
    expect(await left()).toBe(kinds[index]!.padStart(index + 1, '.').padEnd(4, '.'));
    expect(await store.pictures.read(eventId, kinds[index] === 'A' ? 'original' : 'plain')).toHaveLength(STILL_BYTES);
  }
});

it('drops nothing for a backlog of uploads', async () => {
  const { storage, store, left } = await siteWith('AqA');
  const limitBytes = keptBytesOf(storage) + STILL_BYTES;
  for (let nth = 0; nth < 10; nth++) await store.inbox.add(`yard/new${nth}.jpg`, randomBytes(STILL_BYTES));
  await fitInto(storage, store, limitBytes);
  expect(await left()).toBe('AqA');
});

it('expires uploads and events by their own days, and gives the room back', async () => {
  const { storage, store, clock, ids, left, fileBytes } = await siteWith('AqAqAqAqAq');
  clock.nowMs++;
  await expire(storage, { uploadsDays: 2, eventsDays: 5, diskBytes: Infinity });
  expect(await left()).toBe('.....qAqAq');
  expect((await store.inbox.list()).items.map(({ name }) => name)).toEqual(['yard/8.jpg', 'yard/9.jpg']);
  expect([
    await store.pictures.read(ids[4]!, 'original'),
    (await store.pictures.read(ids[6]!, 'original'))?.length,
  ]).toEqual([undefined, STILL_BYTES]);
  expect(fileBytes()).toBeLessThan(500_000 + 6 * STILL_BYTES);
});

it.each([
  [3, 'qAqvA...vvvA'],
  [6, 'qAqvA......A'],
])('with %i stills too many, the camera that takes most loses first, and leaves %s', async (count, expected) => {
  const { storage, store, left } = await siteWith('qAqvAvvvvvvA', { cameras: 'dgdgyyyyyyyy' });
  await fitInto(storage, store, keptBytesOf(storage) - (count - 0.5) * STILL_BYTES);
  expect(await left()).toBe(expected);
});

it('says how many days are really held, and which camera was cut short', async () => {
  const { storage, store } = await siteWith('AAAAAAAAAA', { cameras: 'd' });
  const keep = { uploadsDays: 7, eventsDays: 30, diskBytes: 0 };
  expect(await describeHistory(storage, keep)).toMatch(
    /^Watchpost holds 9 days of history, .* 9 days, in 1(\.\d)? MB\.$/,
  );
  await notePruned(storage, await fitInto(storage, store, keptBytesOf(storage) - 4.5 * STILL_BYTES));
  expect(await describeHistory(storage, keep)).toMatch(/holds 9 days .* For lack of room, yard has only 4 days\.$/);
});

it.each([
  [100, 1000, false],
  [600, 100, false],
  [600, 1000, true],
])('a visit of %i stills, %i ms apart, is thinned: %s', async (count, everyMs, isThinned) => {
  const kinds = Array.from({ length: count }, (_, nth) => (nth % 97 === 51 ? 'A' : 'v')).join('');
  const { storage, store, ids } = await siteWith(kinds, { everyMs });
  const arrivals = [{ label: 'person', atMs: 0, eventId: ids[33]!, box: [0, 0, 1, 1] as const, confidence: 1 }];
  const times = { startMs: timeMsOfId(ids[0]!), endMs: timeMsOfId(ids.at(-1)!) };
  await store.visits.merge('yard', {
    id: ids[0]!,
    ...times,
    arrivals,
    stills: ids,
    counts: [],
    alert: true,
    deliveries: [],
  });
  await store.deliveries.add({ message: { id: ids[35] } }, 60_000);
  await thinVisits(storage, store, 0);

  const { stills } = (await store.visits.read(ids[0]!))!;
  expect(stills.length < count).toBe(isThinned);
  expect((await store.readAllEvents()).map(({ id }) => id).reverse()).toEqual(stills);
  expect((await store.inbox.list()).items).toHaveLength(stills.length);
  expect(stills).toEqual(expect.arrayContaining([0, 33, 35, 51, count - 1].map((nth) => ids[nth])));
  const gapsMs = stills.slice(1).map((id, at) => timeMsOfId(id) - timeMsOfId(stills[at]!));
  expect(Math.max(...gapsMs)).toBeLessThanOrEqual((2 * everyMs * count) / stills.length);
});

it('expires mail and its drafts by the days since each was first seen', async () => {
  const [{ storage, clock }, folder] = [await siteWith(''), scratch({ '1.json': '', '2.json.a.part': '', notes: '' })];
  const leftAfter = async (days: number) => {
    clock.nowMs += days * DAY_MS;
    await expireMail(storage, new Mailbox(folder), { uploadsDays: 2, eventsDays: 30, diskBytes: Infinity });
    return readdirSync(folder);
  };
  expect(await leftAfter(0)).toHaveLength(3);
  writeFileSync(join(folder, '3.json'), '');
  expect(await leftAfter(29)).toHaveLength(4);
  expect(await leftAfter(2)).toEqual(['3.json', 'notes']);
  expect(await leftAfter(29)).toEqual(['notes']);
});

it('ends though a camera goes on storing meanwhile', async () => {
  const { storage, store, clock, left } = await siteWith('vvvvvv');
  let [isOver, count] = [false, 0];
  const storing = (async () => {
    while (count < 500 && !isOver) {
      await store.pictures.write(eventIdOf(clock.nowMs + ++count, 'b'.repeat(20)), 'plain', randomBytes(STILL_BYTES));
      await setImmediate();
    }
  })();
  await fitInto(storage, store, keptBytesOf(storage) - 0.5 * STILL_BYTES).finally(() => (isOver = true));
  await storing;
  expect(await left()).toMatch(/^\.+v+$/);
});
