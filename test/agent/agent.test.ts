import { appendFileSync, mkdirSync, readdirSync, readFileSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { type Camera, startAgent } from '../../agent/agent.js';
import { changeGate } from '../../agent/changeGate.js';
import type { NamedStill } from '../../agent/spool/entry.js';
import { Spool } from '../../agent/spool/spool.js';
import { sourceOf } from '../support/capture.js';
import { recordingLog } from '../support/log.js';
import { mockCamera, ok } from '../support/mockCamera.js';
import { still } from '../support/pictures.js';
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
  it('gives whole pictures once, with their own times, through a restart and an overwrite', async () => {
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
    mkdirSync(join(dahua, '..'), { recursive: true });
    writeFileSync(dahua, one);
    utimesSync(dahua, 1_781_640_240, 1_781_640_240);
    await expect.poll(() => first.kept.map(({ name }) => name)).toEqual(['drive/20260616T200400.000Z.jpg']);
    appendFileSync(join(folder, 'slow.jpg'), two.subarray(900));
    await expect.poll(first.pictures).toEqual([one, two]);
    await first.stop();

    writeFileSync(join(folder, 'slow.jpg'), three);
    const second = run({ drive: sourceOf({ source: folder }, site).source });
    await expect.poll(second.pictures).toEqual([three]);
    expect(readFileSync(dahua)).toEqual(one);
    expect([...first.log.lines, ...second.log.lines]).toEqual([]);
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
