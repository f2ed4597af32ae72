// What tracking and the rules cost for one still of 100 and of 300 tracks, beside the last release.
import assert from 'node:assert';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { packagePath } from '../../shared/util/files.js';
import { buildRelease } from './builds.js';
import { medianTimesMs, rounded } from './measure.js';
import { aim, holdToRelease } from './targets.js';

const [WIDTH, HEIGHT] = [326, 184];
const SCENES = { 'parked cars': { label: 'car', step: 0 }, 'walking people': { label: 'person', step: 2 } };

/** Things in rows of 20, each with a pattern of its own, and `shift` pixels on from where they began. */
function draw(count: number, label: string, shift: number) {
  const grey = Uint8Array.from({ length: WIDTH * HEIGHT }, (_, at) => 110 + ((at * 7) % 13));
  const detections = Array.from({ length: count }, (_, nth) => {
    const [left, top] = [2 + 15 * (nth % 20) + shift, 2 + 12 * Math.floor(nth / 20)];
    for (let cell = 0; cell < 90; cell++)
      grey[(top + Math.floor(cell / 9)) * WIDTH + left + (cell % 9)] = (cell * cell * (nth + 3)) % 256;
    return { label, confidence: 0.9, box: [left, top, left + 9, top + 10] };
  });
  const rgb = Uint8Array.from({ length: 3 * grey.length }, (_, at) => grey[Math.floor(at / 3)]!);
  return { view: { width: WIDTH, height: HEIGHT, grey, rgb }, detections };
}

/** Judges one still again and again, from the memory that a few stills before it left. */
async function contender(source: string, count: number, { label, step }: { label: string; step: number }) {
  const load = (path: string) => import(pathToFileURL(join(source, 'dist/shared', `${path}.js`)).href);
  const [{ findChanges }, { trackStill }, { judge }, { EMPTY_MEMORY }, { DEFAULT_CONFIG }, { combine }] =
    await Promise.all(
      [
        'picture/change/findChanges',
        'rules/trackStill',
        'rules/judge',
        'rules/memory',
        'config/configSchema',
        'config/setup',
      ].map(load),
    );
  const setup = combine(DEFAULT_CONFIG, {}, {});
  let memory = EMPTY_MEMORY;
  let judgeLast = () => memory;
  for (let nth = 0; nth < 4; nth++) {
    const [{ view, detections }, atMs, before] = [draw(count, label, step * nth), 1000 * nth, memory];
    const comparison = findChanges(before.scene?.history, view, atMs);
    judgeLast = () => {
      // Each run has fresh pixels, so that nothing worked out for them is used again.
      const picture = { width: WIDTH, height: HEIGHT, view: { ...view, grey: view.grey.slice() }, comparison };
      const observation = {
        camera: 'a',
        eventId: String(nth),
        file: { name: 'a.jpg', bytes: 1 },
        atMs,
        outcome: 'analysed',
        picture,
        detections,
      };
      return judge(trackStill(observation, before, setup), before, setup).memory;
    };
    memory = judgeLast();
  }
  assert((memory.scene.tracks ?? memory.scene.things).length >= count);
  return judgeLast;
}

const { source } = buildRelease();
for (const [name, scene] of Object.entries(SCENES)) {
  const times = await medianTimesMs(30, {
    '100': await contender(packagePath(), 100, scene),
    '300': await contender(packagePath(), 300, scene),
    '100 in the last release': await contender(source, 100, scene),
  });
  console.log(`Milliseconds for so many ${name}:`, rounded(times));
  aim(`300 ${name} over 100`, times['300'] / times['100'], { atMost: 4 });
  holdToRelease(`100 ${name}`, times['100'], times['100 in the last release']);
}
