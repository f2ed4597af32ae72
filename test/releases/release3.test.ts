// test/fixtures/releases/3 was written by release 3 (4c6e474) itself, with the colour model. Never change it.
// In "yard" two cars are parked, a person has alerted, and another is in view and waits for a follow-up. At "gate"
// someone has stood for 15 s under "stays 2m". In "lot" a car stands under "leaves", and another is hidden. In "drive"
// a car has alerted and is still moving. At "porch" someone has just left a carton.
// watchpost.db.gz holds the same blobs, as that release's SQLite store wrote them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { DATABASE_FILE, EmbeddedStorage } from '../../home/storage/embeddedStorage.js';
import { analyzeUpload } from '../../shared/pipeline/analysis/analyzeUpload.js';
import { updateCamera } from '../../shared/pipeline/cameraState.js';
import { servicesOver } from '../../shared/pipeline/services.js';
import { checkCameras } from '../../shared/pipeline/upkeep/checkCameras.js';
import { web } from '../../shared/web/app.js';
import { covered, sceneStill, type Thing } from '../support/pictures.js';
import { EVENING_MS } from '../support/rig.js';
import { scratch } from '../support/scratch.js';
import { storedSite } from '../support/storedSite.js';
import { createWebRig, ORIGIN, OWNER } from '../support/web.js';

const { pathOf, textOf, copyTo } = storedSite('releases/3');
const STOPPED_SECONDS = 50;
const PARKED: Thing[] = [
  ['car', 1, 7],
  ['car', 7, 7],
];

async function upgrade(store: string) {
  const rig = await createWebRig();
  const at = (seconds: number) => (rig.clock.nowMs = EVENING_MS + 1000 * seconds);
  at(STOPPED_SECONDS);
  let { context } = rig;
  if (store === 'Azure') await copyTo(rig.account);
  else {
    const folder = scratch({ [DATABASE_FILE]: gunzipSync(readFileSync(pathOf('watchpost.db.gz'))) });
    const storage = new EmbeddedStorage(join(folder, DATABASE_FILE), () => rig.clock.nowMs);
    onTestFinished(() => storage.database.close());
    context = { ...servicesOver(storage, rig.environment, rig.log, () => rig.clock.nowMs), log: rig.log };
  }
  const show = async (camera: string, seconds: number, bytes: Promise<Buffer>) =>
    analyzeUpload(context, { name: `${camera}/${at(seconds)}.jpg`, bytes: await bytes, uploadedAtMs: at(seconds) });
  return {
    at,
    context,
    show,
    see: (camera: string, seconds: number, ...things: Thing[]) => show(camera, seconds, sceneStill(...things)),
    get: async (path: string) => (await web.fetch(new Request(ORIGIN + path, { headers: OWNER }), context)).json(),
    subjects: () => rig.sendGrid.subjects(),
  };
}

describe.each(['Azure', 'SQLite'])('a site that release 3 left in %s', (store) => {
  it('gives the same answers', async () => {
    const site = await upgrade(store);
    for (const [path, answer] of Object.entries<object>(JSON.parse(textOf('answers.json'))))
      expect(await site.get(path)).toMatchObject(answer);
  });

  it.each([0, 3])('sends the follow-up that was waiting and nothing else, after %i more stills', async (count) => {
    const site = await upgrade(store);
    for (let nth = 1; nth <= count; nth++)
      await site.see('yard', STOPPED_SECONDS + nth, ...PARKED, ['person', 8 - nth, 2]);
    site.at(130);
    await checkCameras(site.context);
    expect(site.subjects().filter((subject) => subject.includes('yard'))).toEqual([
      'A person at yard, 21:04 (follow-up)',
    ]);
  });

  it('sends each of two follow-ups that were waiting on one channel', async () => {
    const site = await upgrade(store);
    await updateCamera(site.context.store, 'yard', (state) => {
      const [first] = state.memory.waiting.filter((one) => one.kind === 'follow-up');
      const counts = [{ label: 'car', count: 1, confidence: 0.9 }];
      const waiting = [first!, { ...first!, id: 'follow-up-later', dueMs: first!.dueMs + 60_000, counts }];
      return { ...state, memory: { ...state.memory, waiting } };
    });
    for (const seconds of [130, 190]) await (site.at(seconds), checkCameras(site.context));
    expect(site.subjects().filter((subject) => subject.includes('yard'))).toEqual(
      ['person', 'car'].map((label) => `A ${label} at yard, 21:04 (follow-up)`),
    );
  });

  it.each([60, 86_400])('knows its parked cars at %i s, also as one drives off', async (seconds) => {
    const site = await upgrade(store);
    await site.see('yard', seconds, ...PARKED, ['dog', 0, 0]);
    for (const step of [1, 2]) await site.see('yard', seconds + step, PARKED[0]!, ['car', 7 + step, 7]);
    expect(site.subjects()).toEqual([]);
  });

  it('knows a car that was on its way', async () => {
    const site = await upgrade(store);
    for (const column of [3, 4, 5]) await site.see('drive', 43 + column, ['car', column, 5]);
    site.at(200);
    await checkCameras(site.context);
    expect(site.subjects().filter((subject) => subject.includes('drive'))).toEqual([]);
  });

  it('goes on timing a stay', async () => {
    const site = await upgrade(store);
    const counts = [];
    for (const seconds of [100, 145, 150, 160]) {
      await site.see('gate', seconds, ['person', 2, 7]);
      counts.push(site.subjects().length);
    }
    expect(counts).toEqual([0, 0, 1, 1]);
  });

  it('tells nothing of a car that comes out of hiding, and tells when it drives off', async () => {
    const site = await upgrade(store);
    for (const seconds of [60, 70, 80]) await site.see('lot', seconds, ...PARKED, ['car', 4, 2]);
    expect(site.subjects()).toEqual([]);
    for (const column of [5, 6, 7, 8, 9]) await site.see('lot', 80 + column, ...PARKED, ['car', column, 2]);
    for (const seconds of [90, 95, 100]) await site.see('lot', seconds, ...PARKED);
    expect(site.subjects()).toEqual(['A car leaving lot, 21:05']);
  });

  it('tells of the carton that was waiting for its visit to end', async () => {
    const site = await upgrade(store);
    const carton = sceneStill()
      .then((ground) => covered(ground, [270, 500, 330, 550], '#e8e0d0'))
      .then((plain) => covered(plain, [290, 514, 314, 530], '#b0a898'));
    for (const seconds of [100, 120]) await site.show('porch', seconds, carton);
    expect(site.subjects()).toEqual([expect.stringMatching(/^Something was left at porch/)]);
  });
});
