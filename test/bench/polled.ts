// What a still costs `run` the whole way, from a polled camera through the gate and the store to the verdict.
import assert from 'node:assert';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InferenceSession, Tensor } from 'onnxruntime-node';
import sharp from 'sharp';
import { remoteStorage } from '../../local/remoteStorage.js';
import { Store } from '../../shared/storage/store.js';
import { numbered } from '../support/pictures.js';
import { readReference } from '../support/reference.js';
import { startCamera } from './agent.js';
import { cpuSeconds, median, processorMs } from './measure.js';
import { temporaryFolder } from './processes.js';
import { runAtHome } from './runAtHome.js';
import { STILLS, withoutPerson, withPasserBy } from './stills.js';

const [CAMERAS, WARM_UP_STILLS, STILLS_EACH] = [4, 20, 40];

/** In milliseconds of processor time. As in `whole`, each camera shows two calm stills, six of someone crossing, and two calm ones. */
export async function polledStillCost(env: Record<string, string | undefined>) {
  const empty = await withoutPerson(STILLS['1080p']);
  const crossing = await Promise.all(Array.from({ length: 6 }, (_, step) => withPasserBy(empty, 100 + 140 * step)));
  const sequence = [empty, empty, ...crossing, empty, empty];
  const stillAt = (count: number) => numbered(sequence[count % sequence.length]!, count);
  const cameras = await Promise.all(Array.from({ length: CAMERAS }, () => startCamera(stillAt)));
  const askedCount = () => cameras.reduce((sum, camera) => sum + camera.count(), 0);

  const cwd = temporaryFolder();
  const config = Object.fromEntries(cameras.map(({ url }, nth) => [`path${nth}`, { source: url }]));
  writeFileSync(join(cwd, 'watchpost.yaml'), JSON.stringify({ timezone: 'UTC', cameras: config }));
  const run = runAtHome({ cwd, env });
  const bare = await InferenceSession.create(readReference('models/yolox_nano.onnx'), { intraOpNumThreads: 1 });
  const images = new Tensor('float32', new Float32Array(3 * 416 * 416).fill(114), [1, 3, 416, 416]);
  while (askedCount() < CAMERAS * WARM_UP_STILLS) await sleep(100);

  const before = { asked: askedCount(), cpu: cpuSeconds(run.child.pid!), atMs: Date.now() };
  const baselines: number[] = [];
  while (askedCount() - before.asked < CAMERAS * STILLS_EACH) {
    const scaling = sharp(stillAt(baselines.length)).resize(416, 416, { fit: 'inside' }).raw();
    baselines.push(await processorMs(() => scaling.toBuffer().then(() => bare.run({ images }))));
    await sleep(300);
  }
  const [spentMs, count] = [1000 * (cpuSeconds(run.child.pid!) - before.cpu), askedCount() - before.asked];
  const store = new Store(
    remoteStorage(JSON.parse(readFileSync(join(cwd, '.watchpost/running.json'), 'utf8')).storage),
  );
  const events = (await store.readAllEvents()).filter(({ at }) => Date.parse(at) >= before.atMs);
  await run.stop();
  // Seven stills in ten show a change. With fewer analysed, the cameras were slowed and the figure would flatter.
  assert(events.length >= 0.65 * count, `Only ${events.length} of ${count} stills were analysed.`);
  return { still: spentMs / count, baseline: median(baselines) };
}
