// Missed, late, repeated and false alerts on real camera sequences, as `watchpost replay` judges them by default.
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import pMap from 'p-map';
import sharp, { type Sharp } from 'sharp';
import { readReferenceJson, referencePath } from '../support/reference.js';
import { temporaryFolder } from './processes.js';
import { aim, hold } from './targets.js';

interface Case {
  scene: string;
  labels: string[];
  ranges: { why: string }[];
}

const { score } = await import(pathToFileURL(referencePath('tools/score-alerts.mjs')).href);
const [cases, homeCases]: [Case[], Case[]] = [
  readReferenceJson('expected/arrivals.json'),
  readReferenceJson('expected/arrivals-home.json'),
];
const original = (scene: string) => referencePath('data/scenes', scene);
const scenesOf = (some: Case[]) => [...new Set(some.map(({ scene }) => scene))].sort();

/** A third of the sequences are kept out of tuning. */
const SET_ASIDE = `canary-dining drive-car-in forest-year ir-office-long kitchen-prowler mall-corridor nest-quad
  nest-walkers night-garden office-fisheye ring-night-door room-lights site-carpark waving-trees`.split(/\s+/);

async function altered(alter: (image: Sharp, width: number) => Sharp, some = cases) {
  const root = temporaryFolder();
  for (const scene of scenesOf(some)) {
    mkdirSync(join(root, scene));
    for (const name of readdirSync(original(scene)).filter((file) => file.endsWith('.jpg'))) {
      const image = sharp(join(original(scene), name));
      await alter(image, (await image.metadata()).width)
        .jpeg({ quality: 90 })
        .toFile(join(root, scene, name));
    }
  }
  return (scene: string) => join(root, scene);
}

const all = [...cases, ...homeCases];
const runs = {
  'tuned on': [all.filter(({ scene }) => !SET_ASIDE.includes(scene)), original, []],
  'set aside': [all.filter(({ scene }) => SET_ASIDE.includes(scene)), original, []],
  'through the agent': [all, original, ['--through-agent']],
  general: [cases, original, []],
  mirrored: [cases, await altered((image) => image.flop()), []],
  'at three quarters': [cases, await altered((image, width) => image.resize(Math.round(0.75 * width))), []],
  'at half the contrast': [cases, await altered((image) => image.linear(0.5, 10)), []],
  'without colour': [cases, await altered((image) => image.greyscale().toColourspace('srgb')), []],
  blurred: [cases, await altered((image) => image.blur(1.5)), []],
};
const results = await pMap(Object.values(runs), (run) => score(...run), { concurrency: 2 });
const rows = Object.fromEntries(Object.keys(runs).map((name, index) => [name, results[index]]));
console.table(rows);

const sumOf = (names: string[], ...kinds: string[]) =>
  names.flatMap((name) => kinds.map((kind): number => rows[name][kind])).reduce((sum, count) => sum + count);
const [both, plain, gated] = [['tuned on', 'set aside'], ['general'], rows['through the agent']];
for (const [kind, atMost] of Object.entries({ missed: 5, late: 7, repeated: 16, false: 4 }))
  hold(kind, sumOf(both, kind), { atMost });
hold('more missed through the agent', gated.missed - sumOf(both, 'missed'), { atMost: 0 });
hold('share of the quiet stills that the agent uploads', gated.quietUploaded / gated.quietStills, { atMost: 0.25 });
const errorsOf = (names: string[]) => sumOf(names, 'missed', 'late', 'repeated', 'false');
for (const name of ['mirrored', 'at three quarters'])
  aim(`more errors ${name}`, errorsOf([name]) - errorsOf(plain), { atMost: 3 });
aim('missed in poor pictures', sumOf(['at half the contrast', 'without colour', 'blurred'], 'missed'), { atMost: 35 });

async function thatAlert(some: Case[], folderOf: (scene: string) => string) {
  const totals = await pMap(some, (one) => score([one], folderOf, []), { concurrency: 2 });
  return some.filter((_, index) => totals[index].messages > 0);
}
const showsPeople = ({ labels, ranges }: Case) =>
  labels.join() === 'person' && ranges.some(({ why }) => why === 'arrives' || why === 'stays');
const upright = await thatAlert(all.filter(showsPeople), original);
for (const degrees of [55, -55, 90, -90]) {
  const { length } = await thatAlert(upright, await altered((image) => image.rotate(degrees), upright));
  aim(`share that alert turned by ${degrees} degrees, ${length} of ${upright.length}`, length / upright.length, {
    atLeast: 0.9,
  });
}
