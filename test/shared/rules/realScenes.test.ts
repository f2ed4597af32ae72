import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { changeGate } from '../../../cli/capture/changeGate.js';
import { parseConfig } from '../../../shared/config/config.js';
import { combine } from '../../../shared/config/setup.js';
import { loadDetector } from '../../../shared/library.js';
import { startReplay } from '../../../shared/pipeline/replay.js';
import { toTimestamp } from '../../../shared/storage/names.js';
import { parseDurationMs } from '../../../shared/util/time.js';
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
const cases: Case[] = hasReference ? readReferenceJson('expected/scenes.json') : [];

const stillsOf = (scene: string) =>
  readdirSync(referencePath('data/scenes', scene))
    .sort()
    .map((file) => readReference('data/scenes', scene, file));

async function replay({ scene, labels, interval }: Omit<Case, 'ranges'>) {
  const flags = ['--labels', labels.join(), '--interval', interval, '--cooldown', '0s', '--json'];
  return (await runCli(['replay', referencePath('data/scenes', scene), ...flags], { env })).json();
}

function expectRanges({ scene, ranges }: Case, alerts: boolean[]) {
  expect(alerts.length).toBeGreaterThanOrEqual(ranges.at(-1)!.stills[1]);
  for (const { stills, alerts: allowed } of ranges) {
    const count = alerts.slice(stills[0] - 1, stills[1]).filter(Boolean).length;
    expect(count >= allowed[0] && count <= allowed[1], `${scene}, ${stills.join(' to ')}: ${count} alerts`).toBe(true);
  }
}

describe.skipIf(!hasReference)('real scenes (needs the reference data)', () => {
  it('raise as many alerts as they should, where they should', async () => {
    for (const given of cases) {
      const lines = await replay(given);
      expectRanges(
        given,
        lines.map(({ alert }) => alert),
      );
    }
  });

  it("do so behind the capture agent's change gate too", async () => {
    const detector = await loadDetector(readReference('models/yolox_nano.onnx'), { threads: 1 });
    for (const given of cases) {
      const config = parseConfig(Buffer.from(`rules: [{ labels: "${given.labels.join()}", cooldown: 0s }]`));
      const judge = startReplay(combine(config, {}, {}), () => Promise.resolve(detector));
      const alerts: boolean[] = [];
      const pass = changeGate(600_000, async (still) => {
        alerts[alerts.length - 1] = (await judge({ camera: 'a', name: 'a.jpg', ...still })).alerts.length > 0;
      });
      for (const bytes of stillsOf(given.scene)) {
        await pass({ bytes, atMs: alerts.push(false) * parseDurationMs(given.interval)! });
      }
      expectRanges(given, alerts);
    }
    await detector.close();
  });

  it('give the same alerts through the function app as in replay', async () => {
    const scene = 'lot-car-arrives';
    const replayed = await replay({ scene, labels: ['car', 'person'], interval: '1s' });
    const rig = await createRig({
      yaml: 'rules: [{ name: "car, person", labels: [car, person], cooldown: 0s }]',
      settings: { ...env, WATCHPOST_MODEL: '' },
    });
    const host = await rig.startHost();
    const startMs = Date.now() - 60_000;
    for (const [index, bytes] of stillsOf(scene).entries()) {
      await rig.put(`lot/${toTimestamp(startMs + 1000 * index)}.jpg`, bytes);
    }

    await expect.poll(() => host.runs.filter(({ name }) => name === 'analyzeImage')).toHaveLength(replayed.length);
    const events = (await rig.events()).reverse();
    expect(events.map(({ alert }) => alert)).toEqual(replayed.map(({ alert }) => alert));
    expect(rig.sendGrid.subjects()).toHaveLength(replayed.filter(({ alert }) => alert).length);
  });
});
