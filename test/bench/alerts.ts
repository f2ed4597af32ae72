// Missed, late, repeated and false alerts on real camera sequences, as `watchpost replay` judges them by default.
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import pMap from 'p-map';
import sharp, { type Sharp } from 'sharp';
import { readReferenceJson, referencePath } from '../support/reference.js';
import { temporaryFolder } from './processes.js';
import { hold } from './targets.js';

const { score } = await import(pathToFileURL(referencePath('tools/score-alerts.mjs')).href);
const cases = readReferenceJson('expected/arrivals.json');
const original = (scene: string) => referencePath('data/scenes', scene);

async function altered(alter: (image: Sharp, width: number) => Sharp) {
  const root = temporaryFolder();
  for (const scene of new Set<string>(cases.map((one: { scene: string }) => one.scene))) {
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

const runs = {
  'as they are': [original, []],
  'through the agent': [original, ['--through-agent']],
  mirrored: [await altered((image) => image.flop()), []],
  'at three quarters': [await altered((image, width) => image.resize(Math.round(0.75 * width))), []],
  // These have no target. They show what a poor picture costs.
  'at half the contrast': [await altered((image) => image.linear(0.5, 10)), []],
  'without colour': [await altered((image) => image.greyscale().toColourspace('srgb')), []],
  blurred: [await altered((image) => image.blur(1.5)), []],
};
const results = await pMap(Object.values(runs), ([folderOf, flags]) => score(cases, folderOf, flags), {
  concurrency: 2,
});
console.table(Object.fromEntries(Object.keys(runs).map((name, index) => [name, results[index]])));

const [plain, gated, mirrored, smaller] = results;
const errorsOf = (totals: Record<'missed' | 'late' | 'repeated' | 'false', number>) =>
  totals.missed + totals.late + totals.repeated + totals.false;
for (const [kind, atMost] of Object.entries({ missed: 5, late: 1, repeated: 6, false: 1, messages: 62 })) {
  hold(kind, plain[kind], { atMost });
}
hold('share of the quiet stills that the agent uploads', gated.quietUploaded / gated.quietStills, { atMost: 0.2 });
hold('more missed through the agent', gated.missed - plain.missed, { atMost: 0 });
hold('more errors when mirrored', errorsOf(mirrored) - errorsOf(plain), { atMost: 3 });
hold('more errors at three quarters', errorsOf(smaller) - errorsOf(plain), { atMost: 3 });
