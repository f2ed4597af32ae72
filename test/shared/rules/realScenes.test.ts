import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { toTimestamp } from '../../../shared/storage/names.js';
import { runCli } from '../../support/cli.js';
import { hasReference, readReference, readReferenceJson, referencePath } from '../../support/reference.js';
import { createRig } from '../../support/rig.js';

interface Case {
  scene: string;
  labels: string[];
  interval: string;
  ranges: { stills: [number, number]; alerts: [number, number] }[];
}

const env = { WATCHPOST_MODELS_DIR: referencePath('models') };

async function replay({ scene, labels, interval }: Omit<Case, 'ranges'>) {
  const args = [
    'replay',
    referencePath('data/scenes', scene),
    '--labels',
    labels.join(),
    '--interval',
    interval,
    '--cooldown',
    '0s',
    '--json',
  ];
  return (await runCli(args, { env })).json();
}

describe.skipIf(!hasReference)('real scenes (needs the reference data)', () => {
  it('raise as many alerts as they should, where they should', async () => {
    for (const { ranges, ...given } of readReferenceJson('expected/scenes.json') as Case[]) {
      const lines = await replay(given);
      expect(lines.length).toBeGreaterThanOrEqual(ranges.at(-1)!.stills[1]);
      for (const {
        stills: [first, last],
        alerts: [least, most],
      } of ranges) {
        const count = lines.slice(first - 1, last).filter(({ alert }) => alert).length;
        expect(count >= least && count <= most, `${given.scene}, ${first} to ${last}: ${count} alerts`).toBe(true);
      }
    }
  });

  it('give the same alerts and reasons through the function app as in replay', async () => {
    const scene = 'lot-car-arrives';
    const replayed = await replay({ scene, labels: ['car', 'person'], interval: '1s' });
    const rig = await createRig({
      yaml: 'rules: [{ name: "car, person", labels: [car, person], cooldown: 0s }]',
      settings: { ...env, WATCHPOST_MODEL: '' },
    });
    const host = await rig.startHost();
    const startMs = Date.now() - 60_000;
    for (const [index, file] of readdirSync(referencePath('data/scenes', scene)).sort().entries()) {
      await rig.put(`lot/${toTimestamp(startMs + 1000 * index)}.jpg`, readReference('data/scenes', scene, file));
    }

    await expect.poll(() => host.runs.filter(({ name }) => name === 'analyzeImage')).toHaveLength(replayed.length);
    const events = (await rig.events()).reverse();
    expect(events.map(({ alert }) => alert)).toEqual(replayed.map(({ alert }) => alert));
    expect(rig.sendGrid.subjects()).toHaveLength(replayed.filter(({ alert }) => alert).length);
  });
});
