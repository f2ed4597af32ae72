import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { EmbeddedStorage } from '../../home/storage/embeddedStorage.js';
import { takeOver } from '../../home/takeOver/takeOver.js';
import { startStack } from '../../local/stack.js';
import type { Account } from '../../shared/storage/azure/account.js';
import { sha256 } from '../../shared/util/hash.js';
import { runCli, startCli } from '../support/cli.js';
import { homeFolder, startRun } from '../support/home.js';
import { recordingLog } from '../support/log.js';
import { numbered, still } from '../support/pictures.js';
import { scratch } from '../support/scratch.js';
import { storedSite } from '../support/storedSite.js';
import { ACCESS_KEY, OWNER } from '../support/web.js';

const visitor = await still(['person', 4, 4]);

/** Has the real Azurite save what `fill` stores, as under `dev`. */
async function saveWithAzurite(dataFolder: string, fill: (account: Account) => Promise<unknown>) {
  const stack = await startStack({ environment: {}, dataFolder, sendsRealMail: true });
  await fill(stack.account);
  await stack.stop();
}

const fingerprintOf = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => statSync(join(folder, path)).isFile())
    .map((path) => [path, sha256(readFileSync(join(folder, path)))]);

describe('the first start of run', () => {
  it('takes over from dev, whose links and pauses then work, and leaves its files as they were', async () => {
    const [cwd, env] = [homeFolder('', { 'a.jpg': visitor }), { WATCHPOST_ACCESS_KEY: ACCESS_KEY }];
    const dev = await startCli(['dev', '--port', '0'], { cwd, env });
    await expect.poll(() => dev.output.stdout, { timeout: 60_000 }).toContain('Watchpost is running');
    expect(dev.output.stderr).toContain('not for keeping');
    await runCli(['upload', 'a.jpg', '--camera', 'gate'], { cwd });
    await expect.poll(() => dev.output.stderr).toContain('Sent "A person');
    await fetch(`${/Review events at\s+(\S+)\/review/.exec(dev.output.stdout)![1]}/disarm`, {
      method: 'POST',
      headers: OWNER,
    });
    await dev.stop();
    const before = fingerprintOf(join(cwd, '.watchpost/storage'));

    const run = await startRun({ cwd });
    expect(run.output.stderr).toMatch(/Taking over what "watchpost dev" stored: 1 of \d+ files/);
    const { content } = JSON.parse(readFileSync(join(cwd, '.watchpost/mail/1.json'), 'utf8'));
    const { pathname, search } = new URL(/http:\S+/.exec(content[0].value)![0]);
    expect((await fetch(run.url + pathname + search)).status).toBe(200);
    expect((await run.get('/api/cameras')).state).toBe('disarmed');
    await run.stop();
    expect(readdirSync(join(cwd, '.watchpost/mail'))).toEqual(['1.json']);
    expect(fingerprintOf(join(cwd, '.watchpost/storage'))).toEqual(before);
    expect((await startRun({ cwd })).output.stderr).not.toContain('Taking over');
  });

  it.each([1, 2])('takes over every blob of release %i, and analyses none again', async (release) => {
    const [data, { copyTo, blobPaths, pathOf }] = [scratch(), storedSite(`releases/${release}`)];
    await saveWithAzurite(data, copyTo);
    const storage = new EmbeddedStorage(join(data, 'test.db'));
    await takeOver(storage, data, recordingLog(), () => undefined);
    for (const path of blobPaths) {
      const [container, ...name] = path.split('/');
      const blob = await storage.container(container!).read(name.join('/'));
      expect(blob?.value.equals(readFileSync(pathOf('blobs', path))), path).toBe(true);
    }
    expect(storage.uploads.peekAll()).toEqual([]);
    storage.database.close();
  });

  it('may be cut off anywhere, and takes along what was waiting', async () => {
    const data = scratch();
    const large = (nth: number) => numbered(Buffer.concat([visitor, Buffer.alloc(700_000)]), nth);
    await saveWithAzurite(data, async (account) => {
      const inbox = account.blobs.getContainerClient('inbox');
      for (let nth = 0; nth < 10; nth++)
        await inbox
          .getBlockBlobClient(`gate/${nth}.jpg`)
          .uploadData(large(nth), { maxSingleShotSize: 1e5, blockSize: 2e5 });
      await account.queue('deliveries').add({ wake: 'gate' }, 600_000);
    });
    for (const cutAt of [1, 3, 4, 8, 10, Infinity]) {
      const storage = new EmbeddedStorage(join(data, 'test.db'));
      const taking = takeOver(storage, data, recordingLog(), (done) => {
        if (done === cutAt) throw new Error('Cut off.');
      });
      if (cutAt < Infinity) await expect(taking).rejects.toThrow('Cut off.');
      else {
        await taking;
        expect(storage.uploads.peekAll().map((upload, nth) => upload.readContent().equals(large(nth)))).toEqual(
          Array(10).fill(true),
        );
        const deliveries = storage.queue('deliveries');
        expect([deliveries.visibleIds(), deliveries.peekAll().map(({ body }) => body)]).toEqual([
          [],
          [{ wake: 'gate' }],
        ]);
      }
      storage.database.close();
    }
  });

  it('says what to do if the old data is damaged', async () => {
    const cwd = homeFolder('', { '.watchpost/storage/other': '' });
    writeFileSync(join(cwd, '.watchpost/storage/__azurite_db_blob__.json'), '{"collec');
    expect(await runCli(['run', '--port', '0'], { cwd })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('Move that folder away to start afresh.'),
    });
  });
});
