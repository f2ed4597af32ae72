// Missed and false bursts on the real days, and their processor time beside the last release.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { captureTimeIn } from '../../shared/storage/names.js';
import { packagePath } from '../../shared/util/files.js';
import { groupBy } from '../../shared/util/lists.js';
import { diceFor } from '../simulation/dice.js';
import { readReference, readReferenceJson, referencePath } from '../support/reference.js';
import { buildRelease } from './builds.js';
import { processorMs } from './measure.js';
import { hold } from './targets.js';

type Truth = Record<string, string>;
const { errorsOf } = await import(pathToFileURL(referencePath('tools/score-days.mjs')).href);
const days: Record<string, Record<string, Truth>> = readReferenceJson('expected/days.json');

/** Every third block of ten bursts is kept out of tuning. */
const isSetAside = (truth: Truth, burst: string) => Math.floor(Object.keys(truth).sort().indexOf(burst) / 10) % 3 === 1;

/** Gives a new camera of that build, which judges a still and keeps a line of it as `replay --json` prints it. */
async function cameraOf(source: string, camera: string, kind: string) {
  const [{ startReplay }, { loadDetector }, { parseConfig }, { combine }] = await Promise.all(
    ['pipeline/analysis/replay', 'library', 'config/parseConfig', 'config/setup'].map(
      (path) => import(pathToFileURL(join(source, 'dist/shared', `${path}.js`)).href),
    ),
  );
  const detector = await loadDetector(readReference('models/yolox_nano.onnx'), { threads: 1 });
  const replay = startReplay(combine(parseConfig(Buffer.from(`rules: [{ labels: ${kind} }]`)), {}, {}), () => detector);
  const lines: { at: string; [key: string]: unknown }[] = [];
  async function show(file: string) {
    const atMs = captureTimeIn(file)!;
    // The last release gives `visitId`.
    const {
      alerts,
      followUps,
      visit,
      visitId = visit?.id,
    } = await replay({
      camera,
      name: file,
      bytes: readReference('data/days', camera, file),
      atMs,
    });
    const followUpAt = followUps[0] && new Date(followUps[0].dueMs).toISOString();
    lines.push({ file, at: new Date(atMs).toISOString(), alert: alerts.length > 0, followUpAt, visit: visitId });
  }
  return {
    show,
    errors: () =>
      errorsOf(
        days[camera]![kind],
        lines.toSorted((a, b) => a.at.localeCompare(b.at)),
      ),
  };
}
const filesOf = (camera: string) =>
  readdirSync(referencePath('data/days', camera))
    .filter((file) => file.endsWith('.jpg'))
    .sort();

const rows: Record<string, Record<'yes' | 'missed' | 'no' | 'false', number>> = {};
const timesMs = { now: 0, release: 0 };
let missedInLane = 0;
for (const [camera, kinds] of Object.entries(days)) {
  for (const [kind, truth] of Object.entries(kinds)) {
    const builds = {
      now: await cameraOf(packagePath(), camera, kind),
      release: await cameraOf(buildRelease().source, camera, kind),
    };
    // The two take turns, so that they share any noise.
    for (const file of filesOf(camera))
      for (const name of ['now', 'release'] as const) timesMs[name] += await processorMs(() => builds[name].show(file));
    for (const name of ['now', 'release'] as const) {
      const errors = builds[name].errors();
      if (name === 'now' && camera === 'lane') missedInLane += Number(errors.missed.length);
      for (const [burst, label] of Object.entries(truth).filter(([, one]) => one !== 'unsure')) {
        const row = (rows[`${name}, ${kind}, ${isSetAside(truth, burst) ? 'set aside' : 'tuned on'}`] ??= {
          yes: 0,
          missed: 0,
          no: 0,
          false: 0,
        });
        row[label as 'yes' | 'no']++;
        for (const error of ['missed', 'false'] as const) row[error] += Number(errors[error].includes(burst));
      }
    }
  }
}
console.table(rows);
for (const [kind, limits] of Object.entries({ person: { missed: 13, false: 5 }, vehicle: { missed: 10, false: 2 } }))
  for (const error of ['missed', 'false'] as const) {
    const count = rows[`now, ${kind}, tuned on`]![error] + rows[`now, ${kind}, set aside`]![error];
    hold(`${kind}: ${error}`, count, { atMost: limits[error] });
  }
hold("processor time, over the last release's", timesMs.now / timesMs.release, { atMost: 0.75 });

for (const seed of [1, 2, 3]) {
  const dice = diceFor(seed, 'order');
  const shuffled = [...groupBy(filesOf('lane'), (file) => file.split('-').at(-1)).values()].flatMap((burst) =>
    burst.map((file) => ({ file, rank: dice.between(0, 1) })).sort((a, b) => a.rank - b.rank),
  );
  let missed = 0;
  for (const kind of Object.keys(days.lane!)) {
    const camera = await cameraOf(packagePath(), 'lane', kind);
    for (const { file } of shuffled) await camera.show(file);
    missed += Number(camera.errors().missed.length);
  }
  hold(`more missed in the lane with each burst shuffled, from seed ${seed}`, missed - missedInLane, { atMost: 2 });
}
