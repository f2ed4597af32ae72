// One suite for both kinds of storage, so that the pipeline cannot tell them apart.
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { EmbeddedStorage } from '../../../home/storage/embeddedStorage.js';
import { everyPage, type Storage } from '../../../shared/storage/storage.js';
import { scratch } from '../../support/scratch.js';
import { freshAccount } from '../../support/storage.js';

/** `visible` gives what a listener on the queue of deliveries would get now. */
const KINDS: Record<string, () => Promise<{ storage: Storage; visible: () => Promise<unknown[]> }>> = {
  async Azure() {
    const { account } = await freshAccount();
    const peek = () => account.queues.getQueueClient('deliveries').peekMessages({ numberOfMessages: 32 });
    const visible = async () =>
      (await peek()).peekedMessageItems.map(({ messageText }) =>
        JSON.parse(String(Buffer.from(messageText, 'base64'))),
      );
    return { storage: account, visible };
  },
  embedded() {
    const storage = new EmbeddedStorage(join(scratch(), 'test.db'));
    onTestFinished(() => storage.database.close());
    const queue = storage.queue('deliveries');
    const visible = () => Promise.resolve(queue.visibleIds().map((id) => queue.find(id)!.body));
    return Promise.resolve({ storage, visible });
  },
};

describe.each(Object.entries(KINDS))('%s storage', (_, open) => {
  const containerOf = async (name = 'events') => (await open()).storage.container(name);
  const text = (words: string) => Buffer.from(words);

  it.each([
    ['a.json', 'application/json', text('{"a":1}')],
    ['large.json', 'application/json', text(JSON.stringify('x'.repeat(100_000)))],
    ['Vordertür/a b%20#?.jpg', 'image/jpeg', randomBytes(300_000)],
    ['empty', 'text/plain', text('')],
  ])('gives back %s as it was written', async (name, type, bytes) => {
    const [container, startMs] = [await containerOf(), Date.now() - 1000];
    const etag = await container.write(name, bytes, type, { metadata: { summary: 'abc=' } });
    const blob = (await container.read(name))!;
    expect([blob.value.equals(bytes), blob.etag, blob.metadata]).toEqual([true, etag, { summary: 'abc=' }]);
    expect(blob.writtenAtMs).toBeGreaterThanOrEqual(startMs);
    const facts = { name, bytes: bytes.length, metadata: { summary: 'abc=' }, writtenAtMs: blob.writtenAtMs };
    expect([await container.describe(name), ...(await container.list()).items]).toEqual([facts, facts]);
  });

  it('reads the start of a blob', async () => {
    const container = await containerOf();
    await container.write('a', text('abcdef'), 'text/plain');
    expect(String((await container.read('a', 3))!.value)).toBe('abc');
  });

  it('deletes on a condition only what is still as it was read', async () => {
    const container = await containerOf();
    const [first, second] = [
      await container.write('a', text('1'), 'text/plain'),
      await container.write('a', text('2'), 'text/plain'),
    ];
    await container.delete('a', { etag: first });
    expect(await container.describe('a')).toBeDefined();
    await container.delete('a', { etag: second });
    await container.delete('a', { etag: second });
    expect(await container.describe('a')).toBeUndefined();
  });

  it('has nothing that was never written or was deleted, and keeps containers and letter cases apart', async () => {
    const { storage } = await open();
    const [events, pictures] = [storage.container('events'), storage.container('pictures')];
    for (const container of [events, pictures]) await container.write('a', text('same'), 'image/jpeg');
    await events.delete('a');
    await events.delete('a');
    expect([await events.read('a'), await events.describe('a'), await pictures.read('A')]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    expect(String((await pictures.read('a'))!.value)).toBe('same');
    expect(await storage.findMissing()).toEqual([]);
  });

  it('replaces the metadata with the bytes', async () => {
    const container = await containerOf();
    await container.write('a', text('1'), 'text/plain', { metadata: { old: '1' } });
    await container.write('a', text('2'), 'text/plain');
    expect((await container.read('a'))!.metadata ?? {}).toEqual({});
  });

  it('lets exactly one of several conditional writes win', async () => {
    const container = await containerOf();
    let etag: string | undefined;
    for (let round = 0; round < 3; round++) {
      const results = await Promise.all(
        ['0', '1', '2', '3'].map((one) => container.write('a', text(one), 'text/plain', { ifUnchanged: { etag } })),
      );
      expect(results.filter(Boolean)).toHaveLength(1);
      etag = results.find(Boolean);
      expect(await container.read('a')).toMatchObject({ etag, value: text(String(results.indexOf(etag))) });
    }
  });

  it('changes the ETag though the bytes are the same, and takes an empty one for none', async () => {
    const container = await containerOf();
    const write = (etag?: string) => container.write('a', text('1'), 'text/plain', { ifUnchanged: { etag } });
    const first = await write('');
    expect(await write(first)).not.toBe(first);
    expect([await write(first), await write('')]).toEqual([undefined, undefined]);
  });

  it.each([1, 2, 5, 100])('lists a prefix in name order, %i at a time', async (pageSize) => {
    const container = await containerOf();
    for (const name of ['b2', 'a9', 'b10', 'c', 'b', 'b%', 'b_', 'B1'])
      await container.write(name, text(name), 'text/plain');
    const pages = [];
    for await (const page of everyPage((options) => container.list({ ...options, prefix: 'b', pageSize })))
      pages.push(page);
    expect(pages.flat().map(({ name }) => name)).toEqual(['b', 'b%', 'b10', 'b2', 'b_']);
    expect(pages[0]).toHaveLength(Math.min(pageSize, 5));
  });

  it('shows messages in order, a delayed one only in time, and a withdrawn one never', async () => {
    const { storage, visible } = await open();
    const queue = storage.queue('deliveries');
    await queue.add({ later: 'é' }, 2000);
    await queue.add({ much: 'later' }, 600_000);
    await (await queue.add('withdrawn', 2000)).withdraw();
    await queue.add(1);
    await queue.add([2], -5);
    expect((await visible()).filter((message) => !Object.hasOwn(message as object, 'later'))).toEqual([1, [2]]);
    await expect.poll(visible).toContainEqual({ later: 'é' });
    expect(await visible()).toHaveLength(3);
  });
});
