import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SqliteFile } from '../../home/storage/sqliteFile.js';
import { sha256 } from '../../shared/util/hash.js';
import { runCli } from '../support/cli.js';
import { spoilPage } from '../support/damage.js';
import { homeFolder, startRun } from '../support/home.js';
import { numbered, still } from '../support/pictures.js';
import { scratch } from '../support/scratch.js';
import { startSendGrid } from '../support/sendGrid.js';
import { canMount, mountSmallDisk } from '../support/smallDisk.js';

const [empty, visitor] = [await still(), await still(['person', 4, 4])];

async function siteOnDisk(megabytes: number) {
  const [cwd, data, sendGrid] = [homeFolder('blindAfter: never'), scratch(), await startSendGrid()];
  const disk = await mountSmallDisk(data, megabytes);
  onTestFinished(disk.unmount);
  const start = () =>
    startRun({ cwd, data: disk.outside, env: sendGrid.settings, through: disk.through }, ['--data', data]);
  const subjects = (pattern: RegExp) => sendGrid.subjects().filter((subject) => pattern.test(subject));
  return { cwd, data, disk, start, subjects };
}

describe.skipIf(!canMount)('on a small disk (needs mount namespaces)', () => {
  it.each(['WAL', 'DELETE'])(
    'starts and alerts if the disk filled while it was stopped, in journal mode %s',
    async (mode) => {
      const { cwd, data, disk, start, subjects } = await siteOnDisk(20);
      const first = await start();
      await first.store().inbox.add('gate/0.jpg', visitor);
      await expect.poll(() => subjects(/^A person/)).toHaveLength(1);
      expect(await first.stop('SIGTERM')).toBe(0);
      // Release 3 leaves its file in the second mode.
      execFileSync(
        disk.through[0]!,
        [...disk.through.slice(1), 'sqlite3', join(data, 'watchpost.db'), `PRAGMA journal_mode = ${mode}`],
        { cwd },
      );
      writeFileSync(join(disk.outside, 'drop/porch.jpg'), visitor);
      disk.fill();

      const second = await start();
      await expect.poll(() => [subjects(/^A person/).length, subjects(/disk is full/).length]).toEqual([2, 1]);
      disk.free();
      await expect.poll(async () => (await second.request('/api/health')).status).toBe(200);
      const backup = await runCli(['backup', 'copy', '--data', data], { cwd, through: disk.through });
      expect(backup).toMatchObject({ code: 0 });
      await second.stop('SIGKILL');
      expect((await (await start()).get('/api/events')).events).toHaveLength(2);
      expect(subjects(/damaged/)).toEqual([]);
    },
  );

  it('salvages a damaged database on a full disk, start after start until there is room', async () => {
    const { disk, start, subjects } = await siteOnDisk(20);
    const first = await start();
    await first.store().inbox.add('gate/0.jpg', visitor);
    await expect.poll(() => subjects(/^A person/)).toHaveLength(1);
    const [{ id }] = (await first.get('/api/visits')).visits;
    await first.post(`/api/visits/${id}/keep`);
    await first.post('/api/disarm', { camera: 'gate' });
    await first.stop('SIGTERM');
    spoilPage(join(disk.outside, 'watchpost.db'), 5);
    disk.fill();

    const second = await start();
    await expect.poll(() => subjects(/damaged/)).toHaveLength(1);
    await second.stop('SIGKILL');
    disk.fill();
    const third = await start();
    expect((await third.get('/api/cameras')).cameras).toMatchObject([{ name: 'gate', state: 'disarmed' }]);
    disk.free();
    const keptFiles = () => readdirSync(disk.outside).filter((name) => name.includes('damaged'));
    await expect.poll(keptFiles).toEqual([expect.stringMatching(/Z$/)]);
    await third.stop('SIGKILL');
    expect(await (await start()).store().kept.pictures.read(id, 'original')).toEqual(visitor);
  });

  it("keeps within the disk's own room, at the cost of the camera that takes most", async () => {
    const { start, subjects } = await siteOnDisk(40);
    const run = await start();
    const { inbox } = run.store();
    for (const [nth, bytes] of [empty, empty, visitor].entries())
      await inbox.add(`door/${nth}.jpg`, numbered(bytes, nth));
    for (let nth = 0; nth < 240; nth++) {
      await inbox.add(`lane/${nth}.jpg`, Buffer.concat([empty, randomBytes(250_000)]));
      await expect.poll(() => run.output.stderr).toContain(`lane/${nth}.jpg`);
      // A busy camera's pace against a memory card's size is far slower still.
      await sleep(150);
    }
    const names = (await run.store().readAllEvents()).map(({ upload }) => upload.name);
    expect(names).toEqual(
      expect.arrayContaining(['door/0.jpg', 'door/1.jpg', 'door/2.jpg', 'lane/239.jpg', 'lane/180.jpg']),
    );
    expect([names.includes('lane/20.jpg'), subjects(/disk/)]).toEqual([false, []]);
  });

  it('with a read-only watchpost.yaml, keeps the changes from the page until the file is changed', async () => {
    const cwd = homeFolder();
    const path = join(cwd, 'watchpost.yaml');
    const script = 'mount --bind "$0" "$0" && mount -o remount,ro,bind "$0" && exec "$@"';
    const start = () => startRun({ cwd, through: ['unshare', '--map-root-user', '--mount', 'sh', '-c', script, path] });
    const first = await start();
    await first.store().inbox.add('gate/0.jpg', visitor);
    await expect.poll(async () => (await first.get('/api/cameras')).cameras).toHaveLength(1);
    const zones = JSON.stringify([
      {
        name: 'porch',
        use: 'only',
        corners: [
          [0, 0],
          [1, 0],
          [1, 1],
        ],
      },
    ]);
    const saved = await first.post('/api/review/zones', {
      camera: 'gate',
      revision: sha256(readFileSync(path)),
      save: 'yes',
      zones,
    });
    expect(saved.ok).toBe(true);
    await expect.poll(first.page).toContain('watchpost.yaml cannot be written');
    await first.stop('SIGTERM');

    const second = await start();
    const inUse = async () => String((await second.store().config.readCurrent())?.value);
    expect([await inUse(), await second.page()]).toEqual([
      expect.stringContaining('porch'),
      expect.stringContaining('cannot be written'),
    ]);
    writeFileSync(path, 'model: colour.onnx\ntimezone: Asia/Tokyo');
    await expect.poll(inUse).toContain('Tokyo');
    await expect.poll(second.page).not.toContain('cannot be written');
    const kept = readdirSync(join(cwd, '.watchpost')).find((name) => name.startsWith('page-changes'))!;
    expect(readFileSync(join(cwd, '.watchpost', kept), 'utf8')).toContain('porch');
  });
});

it('lets another program read the database while it runs', async () => {
  const cwd = homeFolder();
  const run = await startRun({ cwd });
  const file = new SqliteFile(join(cwd, '.watchpost/watchpost.db'));
  onTestFinished(() => file.close());
  const count = () => file.number("SELECT count(*) FROM blobs WHERE container = 'inbox'");
  file.exec('BEGIN');
  expect(count()).toBe(0);
  await run.store().inbox.add('gate/0.jpg', visitor);
  file.exec('COMMIT');
  expect(count()).toBe(1);
});
