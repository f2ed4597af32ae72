import { randomBytes } from 'node:crypto';
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { EmbeddedStorage } from '../../home/storage/embeddedStorage.js';
import { hasDamage } from '../../home/storage/findDamage.js';
import { remoteStorage } from '../../local/remoteStorage.js';
import { cutShort, pageCountOf, spoilPage, tellingPagesOf } from '../support/damage.js';
import { homeFolder } from '../support/home.js';
import { homeSite } from '../support/homeSite.js';
import { randomStream } from '../support/random.js';
import { scratch } from '../support/scratch.js';

const keptFilesBeside = (path: string) => readdirSync(dirname(path)).filter((name) => /\.damaged-[\dT.]+Z$/.test(name));

describe('the embedded store', () => {
  const blobs = Array.from({ length: 300 }, (_, nth) =>
    nth % 2 === 0
      ? { container: 'events', name: `${nth}.json`, type: 'application/json', bytes: Buffer.from(`{"nth":${nth}}`) }
      : { container: 'pictures', name: `${nth}.jpg`, type: 'image/jpeg', bytes: randomBytes(20 * nth) },
  );

  it('never gives wrong bytes, and keeps nearly all, whichever page is damaged', async () => {
    const whole = join(scratch(), 'whole.db');
    const filled = new EmbeddedStorage(whole);
    for (const { container, name, type, bytes } of blobs)
      await filled.container(container).write(name, bytes, type, { metadata: { summary: name.repeat(20) } });
    filled.database.close();

    const random = randomStream(1, 'damage');
    const lostCounts: number[] = [];
    // The first pages are the roots of the tables and indexes.
    for (let page = 0; page < pageCountOf(whole); page += page < 14 ? 1 : 5) {
      const path = join(scratch(), 'test.db');
      copyFileSync(whole, path);
      spoilPage(path, page, page % 2 === 0 ? random : undefined);
      const storage = new EmbeddedStorage(path);
      if (storage.salvages.length === 0 && (await hasDamage(path))) storage.database.replace();
      const readAll = () => Promise.all(blobs.map(({ container, name }) => storage.container(container).read(name)));
      const read = await readAll();
      // SQLite has no checksum by which to notice the last page of a long value.
      const wrongCount = read.filter((blob, at) => blob && !blob.value.equals(blobs[at]!.bytes)).length;
      expect(wrongCount, `page ${page}`).toBeLessThanOrEqual(storage.salvages.length > 0 ? 0 : 1);
      lostCounts.push(read.filter((blob) => !blob).length);
      await storage.container('events').write('new.json', Buffer.from('{}'), 'application/json');
      for (const salvage of storage.salvages) salvage.close();
      storage.database.close();
      expect(await hasDamage(path), `page ${page}`).toBe(false);
    }
    // Without the schema, or the root of `blobs` or `contents`, no row can be found.
    expect(lostCounts.filter((count) => count > 0.1 * blobs.length)).toHaveLength(3);
  });

  it('is replaced within the read that meets text which is not UTF-8, and the process lives', async () => {
    const path = join(scratch(), 'test.db');
    const filled = new EmbeddedStorage(path);
    for (const name of ['a', 'b'])
      await filled
        .container('events')
        .write(name, Buffer.from('{}'), 'application/json', { metadata: { of: `<${name}>` } });
    filled.database.close();
    const file = readFileSync(path);
    writeFileSync(path, file.fill(0xff, file.indexOf('{"of":"<a>"}'), file.indexOf('<a>')));
    const storage = new EmbeddedStorage(path);
    expect((await storage.container('events').list()).items.map(({ name }) => name)).toEqual(['b']);
    expect(storage.salvages).toHaveLength(1);
    storage.database.close();
  });
});

describe('watchpost run', () => {
  async function siteWithHistory() {
    const site = await homeSite();
    for (const [nth, camera] of ['gate', 'shed', 'yard'].entries()) await site.show(camera, ['person', nth, nth]);
    await site.run.post('/api/disarm', { camera: 'shed' });
    await expect.poll(() => site.subjects(/^A person/)).toHaveLength(3);
    return site;
  }

  it.each([
    ['a page of an index', 3, (path: string) => spoilPage(path, 5)],
    [
      'a page of a long value',
      3,
      (path: string) => spoilPage(path, tellingPagesOf(path).find(({ isOfValue }) => isOfValue)!.page),
    ],
    ['its first page', 0, (path: string) => spoilPage(path, 0)],
    ['its last tenth', undefined, (path: string) => cutShort(path, 0.9)],
    ['all its length', 0, (path: string) => cutShort(path, 0)],
  ])('with a database that has lost %s, keeps it, says so once, and goes on', async (_, visitCount, damage) => {
    const site = await siteWithHistory();
    await site.restart(() => damage(site.databasePath));
    await expect.poll(() => keptFilesBeside(site.databasePath)).toHaveLength(1);
    if (visitCount !== undefined) expect(await site.visitIds()).toHaveLength(visitCount);
    if (visitCount) expect((await site.camera('shed')).state).toBe('disarmed');
    expect((await site.show('porch', ['person', 4, 4])).alert).toBe(true);
    await expect.poll(() => site.subjects(/^A person at porch/)).toHaveLength(1);

    await site.restart();
    expect((await site.show('lane', ['person', 4, 4])).alert).toBe(true);
    expect([site.subjects(/damaged/).length, (await site.run.request('/api/health')).status]).toEqual([1, 200]);
  });

  it('starts with an empty file in mail/, and says so once', async () => {
    const site = await homeSite('', {
      cwd: homeFolder('', { '.watchpost/mail/1.json': '' }),
      env: { SENDGRID_API_KEY: '' },
    });
    const folder = join(site.cwd, '.watchpost/mail');
    const subjects = () =>
      readdirSync(folder)
        .filter((name) => name.endsWith('.json'))
        .map((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')).subject);
    await expect.poll(subjects).toHaveLength(1);
    await site.restart();
    await site.show('gate', ['person', 4, 4]);
    await expect.poll(subjects).toEqual([expect.stringContaining('was damaged'), expect.stringContaining('A person')]);
  });

  it('starts a camera afresh whose state cannot be read', async () => {
    const site = await siteWithHistory();
    const note = JSON.parse(readFileSync(join(site.cwd, '.watchpost/running.json'), 'utf8'));
    const cameras = remoteStorage(note.storage).container('cameras');
    const { name, metadata } = (await cameras.list({ prefix: 'gate' })).items[0]!;
    await cameras.write(name, Buffer.from('{"version":4'), 'application/json', { metadata });
    await site.restart();
    expect((await site.show('gate', ['person', 6, 6])).alert).toBe(true);
    await expect.poll(() => site.subjects(/damaged/)).toEqual([expect.stringContaining('Camera gate starts afresh')]);
  });
});
