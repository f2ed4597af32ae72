import { mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { performance } from 'node:perf_hooks';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { changeGate } from '../../agent/changeGate.js';
import { Pacer, type WaitingUpload } from '../../home/pacer.js';
import { EmbeddedStorage } from '../../home/storage/embeddedStorage.js';
import { watchLoad } from '../../home/watchLoad.js';
import { DecodedStills } from '../../shared/pipeline/analysis/decodedStills.js';
import { openStill, openToShare } from '../../shared/pipeline/analysis/openStill.js';
import { workingSizeOf } from '../../shared/pipeline/analysis/workingSize.js';
import { servicesOver } from '../../shared/pipeline/services.js';
import { rememberTroubles } from '../../shared/pipeline/troubles.js';
import { setupOf } from '../support/camera.js';
import { homeFolder, startRun } from '../support/home.js';
import { recordingLog } from '../support/log.js';
import { drawScene, still, type Thing } from '../support/pictures.js';
import { scratch } from '../support/scratch.js';
import { startSendGrid } from '../support/sendGrid.js';
import { yardStill } from '../support/yard.js';

it('a dropped file over the limit is not read, and its event says why', async () => {
  const cwd = homeFolder();
  const run = await startRun({ cwd });
  const sizes = [25_000_001, 199e6, 3e9];
  mkdirSync(join(cwd, '.watchpost/drop/porch'));
  for (const size of sizes) {
    const path = join(cwd, '.watchpost/drop/porch', `${size}.jpg`);
    writeFileSync(path, await still(['person', 4, 4]));
    truncateSync(path, size);
  }
  await expect.poll(() => run.store().readAllEvents()).toHaveLength(3);
  for (const { outcome, problem, upload } of await run.store().readAllEvents()) {
    expect(upload.name).toBe(`porch/${upload.bytes}.jpg`);
    expect([outcome, problem]).toEqual(['unreadable', expect.stringContaining('over the limit of 25 MB')]);
    expect((await run.store().inbox.read(upload.name))!.value.length).toBeLessThan(100);
  }
});

describe('what the gate has decoded', () => {
  const fileOf = (bytes: Buffer) => ({ camera: 'drive', eventId: '', name: 'drive/a.jpg', bytes, atMs: 0 });

  it.each([0, 90, 180, 270])('gives the pipeline the same pixels without the file, turned by %i', async (degrees) => {
    const setup = setupOf(`cameras: { drive: { rotate: ${degrees} } }`);
    const pixelsOf = async (...args: Parameters<typeof openStill>) => {
      const opened = await openStill(...args);
      if (!opened.picture) throw new Error(opened.problem);
      const { data } = await opened.picture.pixels(workingSizeOf(opened.picture));
      return [data.toString('base64'), Buffer.from(opened.view.rgb).toString('base64'), opened.problem];
    };
    for (const bytes of [await yardStill({}), (await yardStill({})).subarray(0, -3000)]) {
      const [wanted, stills] = [await pixelsOf(fileOf(bytes), setup), new DecodedStills()];
      stills.add('drive/a.jpg', bytes, await openToShare(bytes, degrees));
      bytes.fill(0, 3);
      expect(await pixelsOf(fileOf(bytes), setup, stills)).toEqual(wanted);
    }
  });

  it('is never taken for another file of the same name, and the oldest make way', async () => {
    const [bytes, stills] = [await yardStill({}), new DecodedStills()];
    const decoded = await openToShare(bytes, 0);
    for (let nth = 0; nth < 200; nth++) stills.add(String(nth), bytes, decoded);
    expect([stills.take('0', bytes), stills.take('199', await still())]).toEqual([undefined, undefined]);
    expect(stills.take('199', bytes)).toBe(decoded);
  });
});

/** A clock, and a count of the main thread's work, that the test moves. The benchmark has a real slow core. */
function simulatedComputer() {
  const computer = { nowMs: 1e6, activeMs: 0 };
  vi.spyOn(performance, 'now').mockImplementation(() => computer.nowMs);
  vi.spyOn(process, 'cpuUsage').mockReturnValue({ user: 0, system: 0 });
  vi.spyOn(performance, 'eventLoopUtilization').mockImplementation((before) => ({
    active: computer.activeMs - (before?.active ?? 0),
    idle: 0,
    utilization: 0,
  }));
  onTestFinished(() => void vi.restoreAllMocks().useRealTimers());
  return computer;
}

describe('on a computer that takes a while over each still', () => {
  const drawn = new Map<string, Promise<Buffer>>();
  function small(objects: Thing[]) {
    const key = JSON.stringify(objects);
    if (!drawn.has(key)) drawn.set(key, drawScene(objects).resize(160).jpeg().toBuffer());
    return drawn.get(key)!;
  }

  /** Camera 0 is a door, and the others see traffic. Each has a visitor from second 40 to 45. */
  async function watch(streetCount: number, stillMs: number, waiting: WaitingUpload[] = []) {
    const [computer, pacer] = [simulatedComputer(), new Pacer()];
    let [id, creditMs, mostWaiting] = [1e6, 0, 0];
    const cameras = Array.from({ length: 1 + streetCount }, (_, nth) => {
      const [pace, lookedAt, keptAt] = [pacer.paceOf(String(nth)), [] as number[], [] as number[]];
      const pass = changeGate({ heartbeatMs: 600_000, pace }, ({ atMs }) => {
        waiting.push({ id: id++, camera: String(nth) });
        return Promise.resolve(void keptAt.push(atMs / 1000));
      });
      return { pace, pass, lookedAt, keptAt };
    });
    for (let second = 0; second < 60; second++) {
      for (const [nth, { pace, pass, lookedAt }] of cameras.entries()) {
        if (!pace.mayLook()) continue;
        const objects: Thing[] = nth > 0 ? [['car', 3 * (lookedAt.length % 3), 1]] : [];
        if (second >= 40 && second < 45) objects.push([second % 2 ? 'dog' : 'person', 4, 7]);
        lookedAt.push(second);
        await pass({ bytes: await small(objects), atMs: 1000 * second });
      }
      const doneCount = waiting.splice(0, Math.floor((creditMs += 1000) / stillMs)).length;
      creditMs = waiting.length > 0 ? creditMs - doneCount * stillMs : 0;
      computer.activeMs += doneCount * stillMs;
      computer.nowMs += 1000;
      pacer.adjust([...waiting], 1000);
      mostWaiting = Math.max(mostWaiting, waiting.length);
    }
    const duringVisit = cameras.map(({ keptAt }) => keptAt.filter((second) => second >= 40 && second < 45).length);
    return { cameras, duringVisit, mostWaiting, waiting };
  }

  it.each([
    [8, 250],
    [8, 500],
    [3, 900],
  ])('%i streets at %i ms are slowed and the door is not, and each shows its visitor', async (count, stillMs) => {
    const { cameras, duringVisit, waiting } = await watch(count, stillMs);
    expect(cameras[0]!.lookedAt).toHaveLength(60);
    expect(duringVisit[0]).toBe(5);
    expect(duringVisit).not.toContain(0);
    expect(waiting.length).toBeLessThan(20);
  });

  it('nothing is left out while there is time for all', async () => {
    for (const { keptAt } of (await watch(4, 80)).cameras.slice(1)) expect(keptAt).toHaveLength(60);
  });

  it('the backlog is bounded though nothing is analysed', async () => {
    expect((await watch(2, 1e9)).mostWaiting).toBeLessThanOrEqual(3 * 20);
  });

  it("2,000 files dropped into the door's folder do not blind it", async () => {
    const dropped = Array.from({ length: 2000 }, (_, id) => ({ id, camera: '0' }));
    expect((await watch(0, 250, dropped)).duringVisit).toEqual([5]);
  });
});

it('a camera that is held back, and then keeps still, goes later', async () => {
  let isAdmitted = true;
  const kept: number[] = [];
  const pace = { mayLook: () => true, admit: (need: string) => need === 'urgent' || isAdmitted };
  const pass = changeGate({ heartbeatMs: 600_000, pace }, ({ atMs }) => Promise.resolve(void kept.push(atMs / 1000)));
  const [empty, car, visitor] = [await still(), await still(['car', 4, 4]), await still(['person', 4, 4])];
  for (const [second, bytes] of [empty, car, empty, visitor, visitor, visitor, visitor].entries()) {
    isAdmitted = second < 3 || second > 4;
    await pass({ bytes, atMs: 1000 * second });
  }
  expect(kept).toEqual([0, 1, 2, 5]);
});

it('the owner hears once of a backlog that goes on growing, and not of a burst', async () => {
  const [sendGrid, log, storage] = [
    await startSendGrid(),
    recordingLog(),
    new EmbeddedStorage(join(scratch(), 'a.db')),
  ];
  const context = { ...servicesOver(storage, sendGrid.settings, log), troubles: rememberTroubles(), log };
  const computer = simulatedComputer();
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(watchLoad(context, storage, new Pacer()));
  let count = 0;
  async function pass(seconds: number, addedCount: number, doneCount: number) {
    for (let second = 0; second < seconds; second++) {
      for (let nth = 0; nth < addedCount; nth++) await context.store.inbox.add(`a/${count++}.jpg`, Buffer.alloc(1));
      for (const { id } of storage.uploads.peekAll().slice(0, doneCount)) storage.uploads.remove(id);
      computer.nowMs += 1000;
      vi.advanceTimersByTime(1000);
    }
    return context.troubles.list();
  }
  await pass(5, 20, 0);
  expect(await pass(70, 0, 1)).toEqual([]);
  for (let spell = 0; spell < 2; spell++) {
    expect(await pass(70, 1, 0)).toEqual([expect.stringContaining('This computer is too slow')]);
    expect(await pass(50, 0, 10)).toEqual([]);
  }
  vi.useRealTimers();
  await expect.poll(sendGrid.subjects).toEqual(['Watchpost cannot keep up with its cameras']);
});
