// What second looks cost in processor time, on one core, beside the last release.
import assert from 'node:assert';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InferenceSession, Tensor } from 'onnxruntime-node';
import sharp from 'sharp';
import { packagePath } from '../../shared/util/files.js';
import { parseDurationMs } from '../../shared/util/time.js';
import { covered } from '../support/pictures.js';
import { readReference, readReferenceJson, stillsOf } from '../support/reference.js';
import { buildRelease } from './builds.js';
import { median, processorMs, rounded } from './measure.js';
import { STILLS, withPasserBy } from './stills.js';
import { aim, holdToRelease } from './targets.js';

const model = readReference('models/yolox_nano.onnx');

/** Gives a new camera with the default settings, which takes a still and returns what that cost. */
async function camerasOf(source: string) {
  const [{ startReplay }, { loadDetector }, { DEFAULT_CONFIG }, { combine }] = await Promise.all(
    ['pipeline/analysis/replay', 'library', 'config/configSchema', 'config/setup'].map(
      (path) => import(pathToFileURL(join(source, 'dist/shared', `${path}.js`)).href),
    ),
  );
  const detector = await loadDetector(model, { threads: 1 });
  return () => {
    const replay = startReplay(combine(DEFAULT_CONFIG, {}, {}), () => Promise.resolve(detector));
    return (bytes: Buffer, atMs: number) => processorMs(() => replay({ camera: 'a', name: 'a.jpg', bytes, atMs }));
  };
}
const [now, release] = [await camerasOf(packagePath()), await camerasOf(buildRelease().source)];

/** The two take turns, so that they share any noise. */
async function costsOf(stills: Buffer[], intervalMs: number) {
  const [costs, cameras] = [
    { now: [] as number[], release: [] as number[] },
    { now: now(), release: release() },
  ];
  for (const [index, bytes] of stills.entries())
    for (const name of ['now', 'release'] as const) costs[name].push(await cameras[name](bytes, index * intervalMs));
  return costs;
}

const cases: { scene: string; interval: string }[] = ['arrivals', 'arrivals-home'].flatMap((set) =>
  readReferenceJson(`expected/${set}.json`),
);
const totals = { now: 0, release: 0 };
for (const [scene, interval] of new Map(cases.map((one) => [one.scene, one.interval]))) {
  const costs = await costsOf(stillsOf(scene), parseDurationMs(interval)!);
  for (const name of ['now', 'release'] as const) totals[name] += costs[name].reduce((sum, cost) => sum + cost);
}
console.log('Milliseconds for all sequences:', rounded(totals));
holdToRelease('all sequences', totals.now, totals.release);

const empty = STILLS['1080p'];
const crossing = await Promise.all(Array.from({ length: 12 }, (_, step) => withPasserBy(empty, 100 + 140 * step)));
const walker = await costsOf(Array.from({ length: 4 }, () => [...crossing, ...crossing.toReversed()]).flat(), 1000);
holdToRelease('a 1080p still that the first look explains', median(walker.now), median(walker.release));

// Many small shapes that are nobody use up every look, and need the largest decode.
let cluttered: Buffer = empty;
for (let nth = 0; nth < 12; nth++) {
  const [left, top] = [60 + 480 * (nth % 4), 100 + 360 * Math.floor(nth / 4)];
  cluttered = await covered(cluttered, [left, top, left + 90, top + 90], nth % 2 ? '#fff' : '#000');
}
const bare = await InferenceSession.create(model, { intraOpNumThreads: 1 });
const blank = new Tensor('float32', new Float32Array(3 * 416 * 416).fill(114), [1, 3, 416, 416]);
const [costliest, baseline] = [[] as number[], [] as number[]];
for (let round = 0; round < 20; round++) {
  const camera = now();
  await camera(empty, 0);
  costliest.push(await camera(cluttered, 1000));
  baseline.push(
    await processorMs(async () => {
      await sharp(cluttered).resize(416, 416, { fit: 'inside' }).raw().toBuffer();
      await bare.run({ images: blank });
    }),
  );
}
assert(median(costliest) > 2 * median(walker.now), 'The shapes were given no second looks.');
console.log('Milliseconds:', rounded({ costliest: median(costliest), baseline: median(baseline) }));
aim('the costliest 1080p still over the baseline', median(costliest) / median(baseline), { atMost: 20 });
