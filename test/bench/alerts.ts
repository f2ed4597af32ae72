// Missed, late, repeated and false alerts on real camera sequences, as `watchpost replay` judges them by default.
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import pMap from 'p-map';
import sharp, { type Sharp } from 'sharp';
import { readReferenceJson, referencePath } from '../support/reference.js';
import { buildRelease } from './builds.js';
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

/** Every third sequence by name is kept out of tuning, but for one that showed a fault which was then fixed. */
function split(some: Case[]) {
  const isSetAside = ({ scene }: Case) => scenesOf(some).indexOf(scene) % 3 === 1 && scene !== 'drive-car-out';
  return { tuned: some.filter((one) => !isSetAside(one)), setAside: some.filter(isSetAside) };
}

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

const [first, home] = [split(cases), split(homeCases)];
const runs = {
  'general, tuned on': [first.tuned, original, []],
  'general, set aside': [first.setAside, original, []],
  'home, tuned on': [home.tuned, original, []],
  'home, set aside': [home.setAside, original, []],
  'general, through the agent': [cases, original, ['--through-agent']],
  'home, through the agent': [homeCases, original, ['--through-agent']],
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
const GOALS = { general: { missed: 5, repeated: 3, false: 1 }, home: { missed: 1, repeated: 6, false: 2 } };
for (const [set, goals] of Object.entries(GOALS)) {
  const both = [`${set}, tuned on`, `${set}, set aside`];
  for (const [kind, atMost] of Object.entries(goals)) aim(`${set}: ${kind}`, sumOf(both, kind), { atMost });
  const moreMissed = sumOf([`${set}, through the agent`], 'missed') - sumOf(both, 'missed');
  aim(`${set}: more missed through the agent`, moreMissed, { atMost: 0 });
}
const [plain, gated] = [['general, tuned on', 'general, set aside'], rows['general, through the agent']];
aim('general: late', sumOf(plain, 'late'), { atMost: 1 });
aim('general: messages', sumOf(plain, 'messages'), { atMost: 62 });
aim('share of the quiet stills that the agent uploads', gated.quietUploaded / gated.quietStills, { atMost: 0.2 });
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
const upright = await thatAlert([...cases, ...homeCases].filter(showsPeople), original);
for (const degrees of [55, -55, 90, -90]) {
  const { length } = await thatAlert(upright, await altered((image) => image.rotate(degrees), upright));
  aim(`share that alert turned by ${degrees} degrees, ${length} of ${upright.length}`, length / upright.length, {
    atLeast: 0.9,
  });
}

// The scorer runs the command of the folder that it is in.
process.chdir(buildRelease().source);
for (const [set, some] of Object.entries({ general: cases, home: homeCases })) {
  const before = await score(some, original, []);
  // A late alert is better than none, so it counts together with those.
  for (const kinds of [['missed'], ['missed', 'late'], ['repeated'], ['false']]) {
    const atMost = kinds.reduce((sum, kind) => sum + Number(before[kind]), 0);
    hold(
      `${set}: ${kinds.join(' or ')}, against the last release`,
      sumOf([`${set}, tuned on`, `${set}, set aside`], ...kinds),
      { atMost },
    );
  }
}
