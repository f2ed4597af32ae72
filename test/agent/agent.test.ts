import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  chmodSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { type Camera, startAgent } from '../../agent/agent.js';
import { changeGate } from '../../agent/changeGate.js';
import { scanFolder } from '../../agent/sources/folder/scanFolder.js';
import type { NamedStill } from '../../agent/spool/entry.js';
import { Spool } from '../../agent/spool/spool.js';
import { packagePath } from '../../shared/util/files.js';
import { DAY_MS, HOUR_MS } from '../../shared/util/time.js';
import { sourceOf } from '../support/capture.js';
import { recordingLog } from '../support/log.js';
import { mockCamera, ok } from '../support/mockCamera.js';
import { numbered, still } from '../support/pictures.js';
import { scratch } from '../support/scratch.js';
import { deadAddress } from '../support/servers.js';
import { yardStill } from '../support/yard.js';

const [one, two, three] = await Promise.all([still(['person', 1, 1]), still(['car', 3, 3]), still(['dog', 5, 5])]);

function run(sources: Record<string, Camera['source']>) {
  const kept: NamedStill[] = [];
  const log = recordingLog();
  const destination = {
    keep: (_: string, named: NamedStill) => Promise.resolve(void kept.push(named)),
    stop: () => Promise.resolve(),
  };
  const cameras = Object.entries(sources).map(([name, source]) => ({ name, source, gate: { heartbeatMs: 0 } }));
  const stop = startAgent(cameras, { destination, log, timezone: 'UTC' });
  onTestFinished(stop);
  return { kept, log, stop, pictures: () => kept.map(({ bytes }) => bytes) };
}

describe('the agent', () => {
  it('polls one camera while others hang or are dead, and never overlaps a poll', async () => {
    const [quick, hung] = [await mockCamera(() => ok(one)), await mockCamera(() => undefined)];
    const { kept, log } = run({
      hung: sourceOf({ source: hung.url }).source,
      dead: sourceOf({ source: await deadAddress() }).source,
      quick: sourceOf({ source: quick.url }).source,
    });
    await expect.poll(() => kept.length).toBeGreaterThan(7);
    expect(kept[0]!.name).toMatch(/^quick\/\d{8}T\d{6}\.\d{3}Z\.jpg$/);
    expect(hung.requests).toHaveLength(1);
    expect(log.lines).toEqual([expect.stringMatching(/Camera dead: .* cannot be reached \(ECONNREFUSED\)/)]);
  });

  it('keeps only heartbeats of a still scene with noise and a clock, and every still of a change', async () => {
    const keptAt: number[] = [];
    const pass = changeGate({ heartbeatMs: 10_000 }, ({ atMs }) => Promise.resolve(void keptAt.push(atMs / 1000)));
    for (let second = 0; second < 27; second++) {
      const figure = second === 23 ? { left: 900, top: 520, width: 12, height: 32 } : undefined;
      const clock = new Date(Date.UTC(2026, 5, 16, 19, 59, 48 + second)).toISOString().slice(11, 19);
      await pass({ bytes: await yardStill({ clock, figure }), atMs: 1000 * second });
    }
    expect(keptAt).toEqual([0, 10, 20, 23, 24]);
  });
});

describe('a watched folder', () => {
  it('gives whole pictures once, dated as they come, through a restart and an overwrite', async () => {
    const sideFiles = [
      'test',
      'a.dav',
      'a.idx',
      'a.mp4_',
      'DVRWorkDirectory',
      'camera_tmp.jpg',
      '.a.jpg',
      'a.jpg.part',
    ];
    const folder = scratch({
      ...Object.fromEntries(sideFiles.map((name) => [name, three])),
      'slow.jpg': two.subarray(0, 900),
    });
    const site = { stateFolder: scratch() };
    const dahua = join(folder, '2026-06-16/001/jpg/20/04/00[M][0@0][0].jpg');
    const first = run({ drive: sourceOf({ source: folder }, site).source });
    await expect.poll(() => readdirSync(site.stateFolder)).toHaveLength(1);
    await sleep(50);
    mkdirSync(join(dahua, '..'), { recursive: true });
    writeFileSync(dahua, one);
    utimesSync(dahua, 1_781_640_240, 1_781_640_240);
    await expect.poll(first.pictures).toEqual([one]);
    expect(first.kept[0]!.atMs).toBeGreaterThan(Date.now() - 60_000);
    appendFileSync(join(folder, 'slow.jpg'), two.subarray(900));
    await expect.poll(first.pictures).toEqual([one, two]);
    await first.stop();

    writeFileSync(join(folder, 'slow.jpg'), three);
    const second = run({ drive: sourceOf({ source: folder }, site).source });
    await expect.poll(second.pictures).toEqual([three]);
    expect(readFileSync(dahua)).toEqual(one);
    expect([...first.log.lines, ...second.log.lines]).toEqual([]);
  });

  function put(folder: string, name: string, bytes: Buffer, agoMs = 0) {
    writeFileSync(join(folder, name), bytes);
    utimesSync(join(folder, name), new Date(), new Date(Date.now() - agoMs));
  }

  it('takes a file that is replaced faster than it is scanned', async () => {
    const folder = scratch();
    const { kept } = run({ drive: sourceOf({ source: folder, every: '300ms' }).source });
    let count = 0;
    const camera = setInterval(() => put(folder, 'snapshot.jpg', numbered(one, count++)), 50);
    onTestFinished(() => clearInterval(camera));
    await expect.poll(() => kept.length).toBeGreaterThan(3);
  });

  it('passes over old stills: those there at the start, those that are touched, and a copy', async () => {
    const folder = scratch();
    for (const index of [1, 2]) put(folder, `start${index}.jpg`, one, 30 * DAY_MS);
    await sleep(20);
    const log = recordingLog();
    const { pictures } = run({ drive: sourceOf({ source: folder }, { log }).source });
    await expect.poll(log.text).toContain('2 old stills');
    put(folder, 'new.jpg', two);
    await expect.poll(pictures).toEqual([two]);

    for (const name of ['start1.jpg', 'new.jpg']) chmodSync(join(folder, name), 0o600);
    for (const index of [1, 2, 3]) put(folder, `copy${index}.jpg`, one, 30 * DAY_MS);
    await expect.poll(log.text).toContain('3 old stills');
    put(folder, 'newer.jpg', three);
    await expect.poll(pictures).toEqual([two, three]);
  });

  it('takes a burst from a camera whose clock is five hours slow as taken now', async () => {
    const folder = scratch({ 'first.jpg': one });
    const { kept } = run({ drive: sourceOf({ source: folder }).source });
    await expect.poll(() => kept).toHaveLength(1);
    for (const index of [1, 2, 3]) put(folder, `${index}.jpg`, two, 5 * HOUR_MS);
    await expect.poll(() => kept).toHaveLength(4);
    expect(kept.filter(({ atMs }) => atMs < Date.now() - 60_000)).toEqual([]);
  });

  it('takes what its pattern names, and nothing that a NAS adds', async () => {
    const added = [
      '@eaDir/Drive.1.jpg/SYNOPHOTO_THUMB_M.jpg',
      '#recycle/Drive.2.jpg',
      '$RECYCLE.BIN/Drive.3.jpg',
      '.@__thumb/Drive.4.jpg',
      '._Drive.5.jpg',
    ];
    const folder = scratch({
      ...Object.fromEntries([...added, 'Alley.1.jpg', 'Drive.1.jpg', '2026/drive.[M].JPG'].map((name) => [name, one])),
    });
    expect((await scanFolder(join(folder, 'Drive.*.jpg'))).map(({ name }) => name).sort()).toEqual([
      join('2026', 'drive.[M].JPG'),
      'Drive.1.jpg',
    ]);
    expect(await scanFolder(folder)).toHaveLength(3);
  });

  it.skipIf(process.platform === 'win32')('goes on past a folder that it may not open', () => {
    const folder = scratch({ 'a.jpg': one, 'private/b.jpg': one, 'lost+found/c.jpg': one });
    for (const name of ['private', 'lost+found']) chmodSync(join(folder, name), 0);
    chmodSync(folder, 0o755);
    // Root may open anything, so the scan runs in a process that gives that up.
    const script = `const { scanFolder } = await import(${JSON.stringify(packagePath('dist/agent/sources/folder/scanFolder.js'))});
      process.chdir(${JSON.stringify(folder)}); if (process.getuid() === 0) process.setuid(65534);
      console.log((await scanFolder('.', { onClosed: console.log })).map(({ name }) => name).join());`;
    const printed = execFileSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' });
    for (const name of ['private', 'lost+found']) chmodSync(join(folder, name), 0o700);
    expect(printed).toBe('private\na.jpg\n');
  });
});

describe('the spool', () => {
  async function empty(spool: Spool) {
    const names: string[] = [];
    for (const lane of spool.lanes) {
      for (let next = await spool.oldest(lane); next; next = await spool.oldest(lane)) {
        names.push(next.name);
        await next.remove();
      }
    }
    return names;
  }

  it("at its limit drops the busiest camera's oldest, and says so", async () => {
    const [folder, log] = [scratch(), recordingLog()];
    const spool = await Spool.open(folder, 3500, log);
    for (const name of ['door/1', 'tree/1', 'tree/2', 'tree/3', 'tree/4']) {
      await spool.add(name.slice(0, 4), { name, bytes: Buffer.alloc(1000), atMs: 0 });
    }
    expect(await empty(await Spool.open(folder, 3500, log))).toEqual(['door/1', 'tree/3', 'tree/4']);
    expect(log.text()).toContain('limit of 4 kB');
    expect(readdirSync(folder)).toEqual([]);
  });

  it('sets a damaged file aside, and goes on', async () => {
    const [folder, log] = [scratch(), recordingLog()];
    const spool = await Spool.open(folder, 1e6, log);
    for (const name of ['1', '2']) await spool.add('door', { name, bytes: one, atMs: 0 });
    truncateSync(join(folder, readdirSync(folder).sort()[0]!), 500);
    expect(await empty(spool)).toEqual(['2']);
    expect(readdirSync(folder)).toEqual([expect.stringMatching(/\.unreadable$/)]);
  });
});
