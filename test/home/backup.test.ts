import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runCli } from '../support/cli.js';
import { cutShort, pageCountOf, spoilPage } from '../support/damage.js';
import { homeFolder } from '../support/home.js';
import { homeSite } from '../support/homeSite.js';
import { numbered, still } from '../support/pictures.js';
import { scratch } from '../support/scratch.js';

it('a backup made under load restores into an empty folder, with every visit, mark and pause', async () => {
  const site = await homeSite('', { cwd: homeFolder('timezone: Asia/Tokyo', { '.env': 'DOOR_PASSWORD=s3cret' }) });
  const events = [];
  for (let nth = 0; nth < 6; nth++) events.push(await site.show(`camera${nth}`, ['person', nth, 4]));
  const marked = await site.run.post(`/api/events/${events[0]!.id}/mark`, { label: 'person', box: '0,0.4,0.1,0.5' });
  const { mark } = (await marked.json()) as { mark: string };
  await site.run.post(`/api/visits/${events[1]!.id}/keep`);
  await site.run.post('/api/disarm', { camera: 'camera2' });
  await site.run.post('/api/snooze', { camera: 'camera3', for: '2h' });
  const pauses = await site.run.store().config.readPauses();

  const [file, { inbox }, visitor] = [
    join(scratch(), "o'clock.backup"),
    site.run.store(),
    await still(['person', 4, 4]),
  ];
  const acknowledged: string[] = [];
  const stopping = new AbortController();
  const load = (async () => {
    for (let nth = 0; !stopping.signal.aborted; nth++) {
      const name = `busy${nth % 5}/${nth}.jpg`;
      await inbox.add(name, numbered(visitor, nth));
      acknowledged.push(name);
    }
  })();
  await expect.poll(() => acknowledged.length).toBeGreaterThan(30);
  const [visitIds, names] = [await site.visitIds(), [...acknowledged]];
  for (const time of ['first', 'again'])
    expect(await runCli(['backup', file], { cwd: site.cwd }), time).toMatchObject({ code: 0 });
  stopping.abort();
  await load;
  expect([acknowledged.length > names.length, statSync(file).mode & 0o777]).toEqual([true, 0o600]);
  expect(await runCli(['restore', file], { cwd: site.cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('already running'),
  });
  await site.run.stop('SIGKILL');

  const cwd = scratch();
  expect(await runCli(['restore', file], { cwd })).toMatchObject({ code: 0 });
  for (const name of ['watchpost.yaml', '.env', 'colour.onnx'])
    expect(readFileSync(join(cwd, name))).toEqual(readFileSync(join(site.cwd, name)));
  const restored = await homeSite('', { cwd });
  expect(await restored.visitIds()).toEqual(expect.arrayContaining(visitIds));
  expect(await restored.run.store().config.readPauses()).toEqual(pauses);
  expect((await restored.run.request(`/api/marks/picture.jpg?camera=camera0&mark=${mark}`)).status).toBe(200);
  expect(await restored.run.store().kept.visits.read(events[1]!.id)).toBeDefined();
  for (const { id } of events) expect((await restored.run.request(`/api/events/${id}/annotated.jpg`)).status).toBe(200);
  const analysed = async () => (await restored.run.store().readAllEvents()).map(({ upload }) => upload.name);
  await expect.poll(analysed).toEqual(expect.arrayContaining(names));
  expect((await restored.show('porch', ['person', 4, 4])).alert).toBe(true);
});

it('keeps what a restore replaces, and changes nothing for a file that is no whole backup', async () => {
  const site = await homeSite();
  const { cwd } = site;
  const before = await site.show('gate', ['person', 4, 4]);
  await site.run.stop();
  const refusal = async (...args: string[]) => {
    const { code, stderr } = await runCli(args, { cwd });
    return code === 0 ? 'accepted' : stderr;
  };
  expect(await refusal('backup', 'watchpost.yaml')).toContain('is no backup');
  expect(await refusal('backup', '.watchpost/watchpost.db')).toContain('is no backup');
  expect(await refusal('backup', 'no/such/folder')).toContain('folder does not exist');
  expect(await refusal('backup', 'a', '--data', 'elsewhere')).toContain('There is no elsewhere/watchpost.db');
  expect(await refusal('backup', 'whole')).toBe('accepted');

  for (const name of ['cut', 'spoilt']) writeFileSync(join(cwd, name), readFileSync(join(cwd, 'whole')));
  cutShort(join(cwd, 'cut'), 0.8);
  spoilPage(join(cwd, 'spoilt'), Math.min(4, pageCountOf(join(cwd, 'spoilt'))));
  for (const name of ['cut', 'spoilt', 'watchpost.yaml'])
    expect(await refusal('restore', name), name).toContain('is not a whole backup');
  expect(await refusal('restore', 'none')).toContain('There is no file');
  expect(existsSync(join(cwd, 'none'))).toBe(false);

  await site.restart(() => writeFileSync(join(cwd, 'watchpost.yaml'), 'model: colour.onnx # later'));
  await site.show('porch', ['person', 4, 4]);
  await site.restart(async () => expect(await refusal('restore', 'whole')).toBe('accepted'), 'SIGKILL');
  expect(await site.visitIds()).toEqual([before.id]);
  const keptOf = (folder: string) =>
    join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.bak'))!,
    );
  expect(readFileSync(keptOf(cwd), 'utf8')).toContain('# later');
  const sql = "SELECT count(*) FROM blobs WHERE container = 'events'";
  const count = `new (require('libsql'))(process.argv[1]).prepare(process.argv[2]).pluck().all()[0]`;
  expect(String(execFileSync(process.execPath, ['-p', count, keptOf(join(cwd, '.watchpost')), sql])).trim()).toBe('2');
});
