// test/fixtures/releases/2 was written by release 2 (bc8891e) itself, with the colour model. Never change it.
// In "yard" two cars are parked, a person has alerted, and another is in view and waits for a follow-up. At "gate"
// someone has stood for 15 s under "stays 2m". In "lot" one of two cars has been told as leaving.
import { describe, expect, it } from 'vitest';
import { checkCameras } from '../../shared/pipeline/upkeep/checkCameras.js';
import { sceneStill, type Thing } from '../support/pictures.js';
import { publicFace } from '../support/publicFace.js';
import { EVENING_MS } from '../support/rig.js';
import { storedSite } from '../support/storedSite.js';
import { createWebRig } from '../support/web.js';

const { textOf, copyTo } = storedSite('releases/2');
const STOPPED_SECONDS = 50;
const PARKED: Thing[] = [
  ['car', 1, 7],
  ['car', 7, 7],
];

async function upgrade() {
  const rig = await createWebRig();
  await copyTo(rig.account);
  const at = (seconds: number) => (rig.clock.nowMs = EVENING_MS + 1000 * seconds);
  at(STOPPED_SECONDS);
  const see = (camera: string, seconds: number, ...things: Thing[]) =>
    rig.upload(`${camera}/${at(seconds)}.jpg`, sceneStill(...things));
  return { ...rig, at, see };
}

it('every name that release 2 published is still there', async () => {
  const now = await publicFace();
  const published = textOf('public-face.txt').trim().split('\n');
  expect(published.filter((name) => !now.includes(name))).toEqual([]);
});

describe('a site that release 2 left', () => {
  it('gives the same answers', async () => {
    const rig = await upgrade();
    for (const [path, answer] of Object.entries<object>(JSON.parse(textOf('answers.json'))))
      expect(await rig.get(path)).toMatchObject(answer);
  });

  it.each([0, 3])(
    'sends the follow-up that was waiting and nothing else, after %i more stills of its person',
    async (count) => {
      const rig = await upgrade();
      for (let nth = 1; nth <= count; nth++)
        await rig.see('yard', STOPPED_SECONDS + nth, ...PARKED, ['person', 8 - nth, 2]);
      rig.at(130);
      await checkCameras(rig.context);
      expect(rig.sendGrid.subjects()).toEqual(['A person at yard, 21:04 (follow-up)']);
      expect(rig.sendGrid.body().attachments).toMatchObject(
        ['jpeg', 'jpeg', 'gif'].map((type) => ({ type: `image/${type}` })),
      );
      expect((await rig.get('/api/visits?camera=yard')).visits).toMatchObject([
        { sightings: [{ label: 'person', count: 2 }] },
      ]);
    },
  );

  it.each([60, 86_400])('knows its parked cars at %i s, also as one drives off', async (seconds) => {
    const rig = await upgrade();
    await rig.see('yard', seconds, ...PARKED, ['dog', 0, 0]);
    for (const step of [1, 2]) await rig.see('yard', seconds + step, PARKED[0]!, ['car', 7 + step, 7]);
    expect(rig.sendGrid.subjects()).toEqual([]);
  });

  it('goes on timing a stay', async () => {
    const rig = await upgrade();
    const counts = [];
    for (const seconds of [100, 145, 150, 160]) {
      await rig.see('gate', seconds, ['person', 2, 7]);
      counts.push(rig.sendGrid.subjects().length);
    }
    expect(counts).toEqual([0, 0, 1, 1]);
  });

  it('does not tell a departure again, and tells the next, even in its first stills', async () => {
    const rig = await upgrade();
    for (const seconds of [60, 70, 80, 900]) await rig.see('lot', seconds);
    expect(rig.sendGrid.subjects()).toEqual(['A car leaving lot, 21:05']);
  });
});
