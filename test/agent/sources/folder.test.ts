import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Bookmark } from '../../../agent/sources/folder/bookmark.js';
import { OldFiles } from '../../../agent/sources/folder/oldFiles.js';
import type { Still } from '../../../agent/sources/source.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../shared/util/time.js';
import { sourceOf } from '../../support/capture.js';
import { recordingLog } from '../../support/log.js';
import { numbered, still } from '../../support/pictures.js';
import { scratch } from '../../support/scratch.js';

const YEAR_MS = 365 * DAY_MS;
const one = await still(['person', 1, 1]);
const trueNow = Date.now.bind(Date);

/** Only this process's clock is wrong. */
function setClock(aheadMs: number) {
  const spy = vi.spyOn(Date, 'now').mockImplementation(() => trueNow() + aheadMs);
  onTestFinished(() => spy.mockRestore());
}

function site() {
  const [folder, stateFolder, log] = [scratch(), scratch(), recordingLog()];
  const [stills, written] = [[] as Still[], [] as Buffer[]];
  let count = 0;
  return {
    folder,
    stateFolder,
    log,
    stills,
    bookmarkPath: () =>
      join(
        stateFolder,
        readdirSync(stateFolder).find((name) => name.endsWith('.json'))!,
      ),
    /** Stills that were taken two seconds apart, the last `agoMs` ago, and turn up at once. Returns their subfolder. */
    put: (length: number, agoMs = 0, isNew = true) => {
      const [draft, path, lastMs] = [scratch(), join(folder, `visit${count}`), trueNow() - agoMs];
      for (let left = length - 1; left >= 0; left--) {
        const [file, bytes] = [join(draft, `${count}.jpg`), numbered(one, count++)];
        writeFileSync(file, bytes);
        utimesSync(file, 0, new Date(lastMs - 2000 * left));
        if (isNew) written.push(bytes);
      }
      renameSync(draft, path);
      return path;
    },
    /** Every new still so far has been given, once and in order. */
    allTaken: async () => {
      await expect.poll(() => stills.length).toBeGreaterThanOrEqual(written.length);
      expect(stills.map(({ bytes }) => written.findIndex((other) => other.equals(bytes)))).toEqual([...written.keys()]);
    },
    /** Returns how to stop. */
    start: () => {
      const stopping = new AbortController();
      const running = (async () => {
        for await (const taken of sourceOf({ source: folder }, { stateFolder, log }).source(stopping.signal))
          stills.push(taken);
      })().catch((error: unknown) => expect(String(error)).toContain('AbortError'));
      const stop = () => (stopping.abort(), running);
      onTestFinished(stop);
      return stop;
    },
  };
}

describe('a visit that is synced late', () => {
  it.each([
    [70, 30, 'runs'],
    [70, 40, 'is stopped'],
    [9 * 60, 3, 'runs'],
    [40 * 60, 45, 'is stopped'],
  ])('by %i minutes, with %i stills while the agent %s, is taken with its pace', async (minutes, length, when) => {
    const { start, put, allTaken, stills, stateFolder, bookmarkPath, log } = site();
    const stop = start();
    await expect
      .poll(() => readdirSync(stateFolder).length && readFileSync(bookmarkPath(), 'utf8'))
      .toContain('version');
    if (when === 'is stopped') await stop();
    const syncedMs = Date.now();
    put(length, minutes * MINUTE_MS);
    if (when === 'is stopped') start();
    await allTaken();
    const gapsS = stills.slice(1).map(({ atMs }, nth) => Math.round((atMs - stills[nth]!.atMs) / 1000));
    expect([new Set(gapsS), log.lines]).toEqual([new Set([2]), []]);
    expect(stills.at(-1)!.atMs).toBeGreaterThan(syncedMs - 1000);
  });

  it('is taken if it comes before the very first scan, unlike one that was there before the agent', async () => {
    const { put, folder, stateFolder, log } = site();
    put(3, 2 * HOUR_MS);
    await sleep(100);
    const { take } = sourceOf({ source: folder }, { stateFolder, log });
    await sleep(100);
    put(2, 2 * HOUR_MS);
    await sleep(100);
    expect([await take(2), log.text()]).toEqual([
      [numbered(one, 3), numbered(one, 4)],
      expect.stringContaining('3 old'),
    ]);
  });

  it('is taken after newer stills, and in parts that stay in order, while an archive is passed over', async () => {
    const { start, put, allTaken, stills, log } = site();
    put(1);
    start();
    for (const agoMs of [3 * HOUR_MS, 3 * HOUR_MS - MINUTE_MS]) await allTaken().then(() => put(25, agoMs));
    await allTaken();
    expect(stills.map(({ atMs }) => atMs)).toEqual(stills.map(({ atMs }) => atMs).sort());
    put(25, 7 * DAY_MS, false);
    await expect.poll(log.text).toContain('25 old stills');
    put(1);
    await allTaken();
  });
});

describe.each([5 * MINUTE_MS, 8 * HOUR_MS, YEAR_MS].flatMap((ms) => [ms, -ms]))(
  'with a clock %i ms ahead',
  (aheadMs) => {
    it("of the files', a folder misses and repeats nothing, and dates by the clock", async () => {
      const { start, put, allTaken, stills } = site();
      for (const [atStartMs, laterMs] of [
        [aheadMs, 0],
        [0, aheadMs],
        [aheadMs, aheadMs],
      ] as const) {
        setClock(atStartMs);
        put(2);
        const stop = start();
        await allTaken();
        setClock(laterMs);
        const beforeMs = Date.now();
        put(2);
        await allTaken();
        expect(stills.at(-1)!.atMs).toBeGreaterThan(beforeMs - 1000);
        expect(stills.at(-1)!.atMs).toBeLessThanOrEqual(Date.now());
        await stop();
      }
    });

    // No test can choose when a file was changed, so these are told of files as a scan would describe them.
    it('that dated the files too, those after it is put right are new', async () => {
      const path = join(scratch(), 'bookmark.json');
      const visit = (name: string, atMs: number) =>
        [0, 1, 2].map((nth) => ({ name: `${name}${nth}.jpg`, changedMs: atMs + nth, writtenMs: atMs + nth, bytes: 9 }));
      const [before, after] = [
        visit('a', Date.now() + aheadMs),
        [...visit('b', Date.now() - 3 * HOUR_MS), ...visit('c', Date.now())],
      ];
      await (await Bookmark.open(path)).markDone(before);
      const bookmark = await Bookmark.open(path);
      expect([...before, ...after].filter((file) => !bookmark.isDone(file))).toEqual(after);
      expect(new OldFiles().among(after, before)).toEqual([]);
    });
  },
);

it('takes what follows on from the last still however late it comes, and not the years on a share that is mounted late', () => {
  const file = (agoMs: number, cameAgoMs = agoMs) => ({
    name: `${agoMs}.jpg`,
    bytes: 9,
    writtenMs: Date.now() - agoMs,
    changedMs: Date.now() - cameAgoMs,
  });
  const week = [7, 6, 5, 4].map((days) => file(days * DAY_MS, 0));
  expect(new OldFiles().among(week, [file(8 * DAY_MS)])).toEqual([]);
  expect(new OldFiles().among(week, [file(DAY_MS)])).toEqual(week);
  const years = [file(2 * YEAR_MS), file(YEAR_MS), file(3 * DAY_MS)];
  expect(new OldFiles().among([...years, file(HOUR_MS), file(0)], [])).toEqual(years);
});

describe("a folder's bookmark", () => {
  it.each([
    ['a true clock', -MINUTE_MS],
    ['a clock a year ahead', YEAR_MS],
  ])('that the last release wrote with %s keeps its place', async (_, aheadMs) => {
    const { start, put, allTaken, bookmarkPath } = site();
    const [path, stop] = [put(1), start()];
    await allTaken();
    await stop();
    const done = [[join('visit0', '0.jpg'), statSync(join(path, '0.jpg')).ctimeMs]];
    writeFileSync(bookmarkPath(), JSON.stringify({ version: 1, doneBeforeMs: Date.now() + aheadMs, done }));
    for (let starts = 0; starts < 2; starts++) {
      put(2);
      const stopAgain = start();
      await allTaken();
      await stopAgain();
    }
  });

  it('knows files that are moved or out of sight for a while, and outlasts half a line', async () => {
    const { start, put, allTaken, folder, bookmarkPath } = site();
    const [path, stop, away] = [put(3), start(), join(scratch(), 'away')];
    await allTaken();
    renameSync(path, away);
    put(1);
    await allTaken();
    await stop();
    writeFileSync(bookmarkPath(), '\n17816', { flag: 'a' });
    renameSync(away, join(folder, 'archive'));
    for (let starts = 0; starts < 2; starts++) {
      put(1);
      const stopAgain = start();
      await allTaken();
      await stopAgain();
    }
  });

  it('forgets files that are long gone', async () => {
    const path = join(scratch(), 'bookmark.json');
    const files = [...Array(2000).keys()].map((nth) => ({
      name: `${nth}.jpg`,
      changedMs: nth,
      writtenMs: nth,
      bytes: 9,
    }));
    const bookmark = await Bookmark.open(path);
    await bookmark.keepOnly(files, files.length);
    const knownAfter = async (left: typeof files, newCount = 0) => {
      await bookmark.keepOnly(left, left.length + newCount);
      const read = await Bookmark.open(path);
      return files.filter((file) => read.isDone(file)).length;
    };
    expect([await knownAfter([]), await knownAfter(files.slice(0, 5))]).toEqual([2000, 5]);
    // One name that is written over and over is new at every scan.
    await bookmark.markDone(files);
    expect(await knownAfter([], 1)).toBe(0);
  });

  it('that cannot be saved holds up no still', async () => {
    const { start, put, allTaken, stateFolder, log } = site();
    put(1);
    const stop = start();
    await allTaken();
    renameSync(stateFolder, join(scratch(), 'away'));
    writeFileSync(stateFolder, '');
    put(3);
    await allTaken();
    await expect.poll(() => log.lines).toEqual([expect.stringContaining('cannot be saved')]);
    rmSync(stateFolder);
    mkdirSync(stateFolder);
    put(1);
    await allTaken();
    await stop();
    put(1);
    start();
    await allTaken();
  });
});
