import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toTimestamp } from '../../../shared/storage/names.js';
import { sha256 } from '../../../shared/util/hash.js';
import { callCli } from '../../support/cli.js';
import { colourModel } from '../../support/models.js';
import { drawScene, numbered, still, type Thing } from '../../support/pictures.js';
import { EVENING_MS } from '../../support/rig.js';
import { scratch } from '../../support/scratch.js';
import { createWebRig } from '../../support/web.js';

type Script = (readonly [seconds: number, ...things: Thing[]])[];

const ZONES = 'zones: { left: "0,0,0.5,0,0.5,1,0,1", right: "0.5,0,1,0,1,1,0.5,1" }';
const YAML = `timezone: Europe/London\ncameras: { drive: { ${ZONES} } }\nrules: [{ name: visitors, labels: [person] }]\n`;

async function siteAfter(script: Script, yaml = YAML) {
  const rig = await createWebRig({ yaml });
  const files: Record<string, Buffer> = {};
  for (const [nth, [seconds, ...things]] of script.entries()) {
    rig.clock.nowMs = EVENING_MS + 1000 * seconds;
    const name = `drive/${toTimestamp(rig.clock.nowMs)}.jpg`;
    files[name] = numbered(await drawScene(things).resize(320).jpeg({ quality: 92 }).toBuffer(), nth);
    await rig.store.inbox.add(name, files[name]);
    await rig.upload(name, files[name]);
  }
  const post = async (fields: object) =>
    (await rig.post('/api/review/rules', { rule: '0', revision: sha256(Buffer.from(yaml)), ...fields })).text();

  /** Alerts and follow-ups under the stored configuration, by `watchpost replay`. */
  async function replay() {
    const stored = (await rig.store.config.readCurrent())!.value;
    const cwd = scratch({ ...files, 'watchpost.yaml': stored, 'colour.onnx': colourModel() });
    const { stdout, stderr } = await callCli(['replay', 'drive', '--model', 'colour.onnx'], { cwd });
    const [, alerts, followUps = 0] = /(\d+) alerts?(?: and (\d+) follow-ups?)? in \d+ still/.exec(stdout + stderr)!;
    return [Number(alerts), Number(followUps)];
  }
  return { post, replay };
}

const numbersIn = (page: string) =>
  [...page.matchAll(/(\d+) (?:alert|follow-up)s? would have been (\d+)/g)].map((found) => found.slice(1).map(Number));

describe('the preview', () => {
  const walk = (seconds: number, columns: number[]): Script => [
    ...columns.map((column, step) => [seconds + step, ['person', column, 4]] as const),
    [seconds + 10],
    [seconds + 20],
  ];
  const THREE: Script = [[0], ...walk(10, [1, 2, 3]), ...walk(1000, [8, 7, 6]), ...walk(2000, [6, 7, 8])];

  it.each([
    [{ zones: ['left'] }, 1],
    [{ when: 'stays 1s' }, 3],
    [{ when: 'stays 1m' }, 0],
    [{ when: 'leaves' }, 3],
  ])('of %j counts %i of three alerts, and names the change', async (fields, count) => {
    const page = await (await siteAfter(THREE)).post(fields);
    expect(numbersIn(page)[0]).toEqual([3, count]);
    expect(page).toMatch(/Change the rule “visitors”[^]*Before: people on every camera[^]*After: people/);
    expect(page.includes('No visit differs')).toBe(count === 3);
  });

  it('says that it cannot tell of a stay, where the agent has kept only stills that changed', async () => {
    const site = await siteAfter(THREE, YAML.replace('zones:', 'source: "http://camera.example", zones:'));
    const page = await site.post({ when: 'stays 1s' });
    expect([numbersIn(page), page.includes('cannot tell')]).toEqual([[], true]);
  });

  it('says that it cannot tell once uploads are gone', async () => {
    const rig = await createWebRig({ yaml: YAML });
    for (const column of [1, 2, 3, 4]) await rig.upload('drive/still.jpg', still(['person', column, 4]));
    const fields = { rule: '0', revision: sha256(Buffer.from(YAML)), zones: ['left'] };
    expect(await (await rig.post('/api/review/rules', fields)).text()).toMatch(/cannot tell[^]*written over/);
  });

  it('agrees with replay, on any day and for any change', { timeout: 300_000 }, async () => {
    const episode = fc.record({
      afterSeconds: fc.constantFrom(15, 40, 100, 250, 700),
      label: fc.constantFrom('person', 'person', 'car', 'dog'),
      column: fc.integer({ min: 0, max: 9 }),
      row: fc.constantFrom(2, 7),
      pace: fc.constantFrom(-1, 0, 1),
      stepSeconds: fc.constantFrom(1, 3, 8),
      steps: fc.integer({ min: 1, max: 4 }),
    });
    const change = fc.record(
      {
        labels: fc.constantFrom('person', 'vehicle', 'person, vehicle, animal'),
        when: fc.constantFrom('arrives', 'stays 2s', 'leaves'),
        zones: fc.constantFrom(['left'], ['right']),
        cooldown: fc.constantFrom('0s', '1m', '10m'),
        schedule: fc.constantFrom('21:00-21:08', '21:08-23:00'),
      },
      { requiredKeys: ['cooldown'] },
    );
    const property = fc.asyncProperty(
      fc.array(episode, { minLength: 3, maxLength: 6 }),
      change,
      fc.boolean(),
      async (episodes, fields, isDefault) => {
        const script: Script = [[0]];
        for (const { afterSeconds, label, column, row, pace, stepSeconds, steps } of episodes) {
          const start = script.at(-1)![0] + afterSeconds;
          for (let step = 0; step < steps; step++)
            script.push([start + step * stepSeconds, [label, column + pace * step, row]]);
          script.push([script.at(-1)![0] + 2], [script.at(-1)![0] + 12]);
        }
        const site = await siteAfter(script);
        const form = isDefault ? { zones: ['left'], ...fields, cooldown: '' } : fields;
        const [[alerts, followUps], before] = [numbersIn(await site.post(form)), await site.replay()];
        await site.post({ ...form, save: 'yes' });
        expect([0, 1].map((side) => [alerts![side], followUps![side]])).toEqual([before, await site.replay()]);
      },
    );
    await fc.assert(property, { numRuns: 12, endOnFailure: true });
  });
});
