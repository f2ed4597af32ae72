// What the whole function costs, host and all, beside the baseline and the last release. Each camera sends ten 1080p stills, a
// second apart: two calm, six of a person crossing, and two calm. The contenders take turns, so they share any noise.
import assert from 'node:assert';
import { InferenceSession, Tensor } from 'onnxruntime-node';
import sharp from 'sharp';
import { toTimestamp } from '../../shared/storage/names.js';
import { numbered } from '../support/pictures.js';
import { readReference } from '../support/reference.js';
import { buildRelease } from './builds.js';
import { cpuSeconds, median, residentMB, rounded } from './measure.js';
import { AS_ON_AZURE, startSite } from './site.js';
import { STILLS, withoutPerson, withPasserBy } from './stills.js';
import { aim, hold, holdToRelease } from './targets.js';

const [WARM_UP_CAMERAS, CAMERAS] = [5, 20];
const calm = await withoutPerson(STILLS['1080p']);
const crossing = await Promise.all([0, 1, 2, 3, 4, 5].map((step) => withPasserBy(calm, 300 + 110 * step)));
const mix = [calm, calm, ...crossing, calm, calm];

const session = await InferenceSession.create(readReference('models/yolox_nano.onnx'), { intraOpNumThreads: 1 });
const images = new Tensor('float32', new Float32Array(3 * 416 * 416).fill(114), [1, 3, 416, 416]);
async function baselineMs() {
  const before = process.cpuUsage();
  for (const jpeg of mix) {
    await sharp(jpeg).resize(416, 416, { fit: 'inside' }).raw().toBuffer();
    await session.run({ images });
  }
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / mix.length;
}

async function play(site: Awaited<ReturnType<typeof startSite>>, camera: number) {
  const [cpuBefore, startMs] = [cpuSeconds(site.pid), Date.now() - 60_000];
  const requests: number[] = [];
  for (const [index, jpeg] of mix.entries()) {
    const name = `camera${camera}/${toTimestamp(startMs + 1000 * index)}.jpg`;
    requests.push((await site.upload(name, numbered(jpeg, index))).requests);
  }
  return { cpuMs: (1000 * (cpuSeconds(site.pid) - cpuBefore)) / mix.length, requests };
}

const sites = { now: await startSite(), old: await startSite(buildRelease().source) };
const rounds: ({ baselineMs: number } & Record<'now' | 'old', Awaited<ReturnType<typeof play>>>)[] = [];
for (let camera = 0; camera < WARM_UP_CAMERAS + CAMERAS; camera++) {
  rounds.push({
    baselineMs: await baselineMs(),
    now: await play(sites.now, camera),
    old: await play(sites.old, camera),
  });
}
assert.equal(sites.now.emails.length, 2 * rounds.length, 'a notice and an alert for each camera');
const measured = rounds.slice(WARM_UP_CAMERAS);
const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
const baseline = mean(measured.map((round) => round.baselineMs));

async function figuresOf(name: keyof typeof sites) {
  // The median passes over a still during which the timer or a wake-up also made requests.
  const most = (...stills: number[]) =>
    Math.max(...stills.map((still) => median(measured.map((round) => round[name].requests[still]!))));
  const cpuMs = mean(measured.map((round) => round[name].cpuMs));
  return {
    cpuMs,
    overBaseline: cpuMs / baseline,
    unchanged: most(1),
    // Just after a visitor, the model also looks at a calm still, which is then stored as a changed one is.
    changed: most(3, 4, 5, 6, 7, 8, 9),
    alert: most(2),
    storedKB: (await sites[name].storedBytes()) / 1000 / rounds.length,
    peakMB: residentMB(sites[name].pid, 'VmHWM'),
  };
}
const [now, old] = [await figuresOf('now'), await figuresOf('old')];
await Promise.all([sites.now.stop(), sites.old.stop()]);

console.log(
  `The baseline is ${baseline.toFixed(1)} ms. For a still, then storage requests by its kind, then for a visit:`,
);
console.table({ now: rounded(now), 'last release': rounded(old) });
aim('processor time for a still, over the baseline', now.overBaseline, { atMost: 2.5 });
aim('storage requests for an unchanged still', now.unchanged, { atMost: 2 });
aim('for a changed one', now.changed, { atMost: 4 });
aim('for an alert', now.alert, { atMost: 12 });
holdToRelease('processor time', now.cpuMs, old.cpuMs);
// The last release kept no visit's best still at full size.
const bestStillKB = Math.max(...crossing.map(({ length }) => length)) / 1000;
holdToRelease('bytes stored, but for the best still', now.storedKB - bestStillKB, old.storedKB);
holdToRelease('peak memory', now.peakMB, old.peakMB);
// A changed still may be its visit's best. After an alert, the channel's record of failure is read.
const MORE_REQUESTS = { unchanged: 0, changed: 1, alert: 1 };
for (const kind of ['unchanged', 'changed', 'alert'] as const)
  hold(`requests, ${kind}, beyond the last release's`, now[kind] - old[kind], { atMost: MORE_REQUESTS[kind] });
aim('peak memory', now.peakMB, { atMost: 300 }, 'MB');

const bare = await startSite(undefined, undefined, AS_ON_AZURE);
for (let camera = 0; camera < rounds.length; camera++) await play(bare, camera);
aim('peak memory without MALLOC_ARENA_MAX, as on Azure', residentMB(bare.pid, 'VmHWM'), { atMost: 300 }, 'MB');
await bare.stop();
