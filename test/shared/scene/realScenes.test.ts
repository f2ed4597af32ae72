import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { changeGate } from '../../../agent/changeGate.js';
import type { Still } from '../../../agent/sources/source.js';
import { parseConfig } from '../../../shared/config/parseConfig.js';
import { combine } from '../../../shared/config/setup.js';
import { type Detector, loadDetector } from '../../../shared/library.js';
import { startReplay } from '../../../shared/pipeline/analysis/replay.js';
import { toTimestamp } from '../../../shared/storage/names.js';
import { parseDurationMs } from '../../../shared/util/time.js';
import { isSecondLook, watchCamera } from '../../support/camera.js';
import { callCli } from '../../support/cli.js';
import { hasReference, readReference, readReferenceJson, referencePath, stillsOf } from '../../support/reference.js';
import { createRig } from '../../support/rig.js';

interface Case {
  scene: string;
  labels: string[];
  interval: string;
  ranges: { stills: [number, number]; alerts: [number, number] }[];
}

const env = { WATCHPOST_MODELS_DIR: referencePath('models') };
const cases: Case[] = hasReference ? readReferenceJson('expected/scenes.json') : [];

async function replay({ scene, labels, interval }: Omit<Case, 'ranges'>) {
  const flags = ['--labels', labels.join(), '--interval', interval, '--cooldown', '0s', '--json'];
  return (await callCli(['replay', referencePath('data/scenes', scene), ...flags], { env })).json();
}

function expectRanges({ scene, ranges }: Case, alerts: boolean[]) {
  expect(alerts.length).toBeGreaterThanOrEqual(ranges.at(-1)!.stills[1]);
  for (const { stills, alerts: allowed } of ranges) {
    const count = alerts.slice(stills[0] - 1, stills[1]).filter(Boolean).length;
    expect(count >= allowed[0] && count <= allowed[1], `${scene}, ${stills.join(' to ')}: ${count} alerts`).toBe(true);
  }
}

/** A still is judged several times, and the model need see it only once. */
const detectionsByStill: Record<string, ReturnType<Detector['detect']>> = {};

/** Whether each still alerts, as `watchpost replay` judges it, and as it is judged behind the capture agent. */
async function judgeBothWays({ scene, labels, interval }: Case, detector: Detector) {
  const config = parseConfig(Buffer.from(`rules: [{ labels: "${labels.join()}", cooldown: 0s }]`));
  let stillInHand = '';
  const sparing: Detector = {
    ...detector,
    detect: (...args) =>
      isSecondLook(args[1]) ? detector.detect(...args) : (detectionsByStill[stillInHand] ??= detector.detect(...args)),
  };
  function camera() {
    const judge = startReplay(combine(config, {}, {}), () => Promise.resolve(sparing));
    const alerts: boolean[] = [];
    const see = async (still: Still) => {
      alerts[alerts.length - 1] = (await judge({ camera: 'a', name: 'a.jpg', ...still })).alerts.length > 0;
    };
    return { alerts, see };
  }

  const [direct, gated] = [camera(), camera()];
  const pass = changeGate({ heartbeatMs: 600_000 }, gated.see);
  for (const [index, bytes] of stillsOf(scene).entries()) {
    const still = { bytes, atMs: index * parseDurationMs(interval)! };
    stillInHand = `${scene} ${index}`;
    for (const { alerts } of [direct, gated]) alerts.push(false);
    await Promise.all([direct.see(still), pass(still)]);
  }
  return [direct.alerts, gated.alerts];
}

describe.skipIf(!hasReference)('real scenes (needs the reference data)', () => {
  it.each(cases)(
    "$scene raises as many alerts on $labels as it should, also behind the agent's gate",
    async (given) => {
      const detector = await loadDetector(readReference('models/yolox_nano.onnx'), { threads: 1 });
      for (const alerts of await judgeBothWays(given, detector)) expectRanges(given, alerts);
      await detector.close();
    },
  );

  it('never alert again for a statue, under any light', async () => {
    const detector = await loadDetector(readReference('models/yolox_nano.onnx'), { threads: 1 });
    const room = stillsOf('intel-room-one-by-one');
    async function alertsFor(pictures: Buffer[]) {
      const camera = watchCamera(undefined, detector);
      const counts: number[] = [];
      for (const [day, bytes] of pictures.entries())
        counts.push((await camera.show(86_400 * day, bytes)).alerts.length);
      return counts;
    }
    const underLights = [1, 0.8, 1.15, 0.6].map((gain) => sharp(room[12]).linear(gain).jpeg().toBuffer());
    expect(await alertsFor([room[0]!, ...(await Promise.all(underLights))])).toEqual([0, 1, 0, 0, 0]);
    await detector.close();
  });

  it.each(['aboda-yard', 'atrium', 'office-visitor', 'ir-lane-walker'])(
    'alert for a visitor who comes to %s just as the whole view changes',
    async (scene) => {
      const detector = await loadDetector(readReference('models/yolox_nano.onnx'), { threads: 1 });
      const stills = stillsOf(scene);
      const found = await Promise.all(stills.map((bytes) => detector.detect(bytes)));
      const confidences = found.map((all) => all.find(({ label }) => label === 'person')?.confidence ?? 0);
      const visited = stills[confidences.indexOf(Math.max(...confidences))]!;
      const empty = await sharp(stills[0]).resize(480, 270, { fit: 'fill' }).toBuffer();
      const earlierViews = {
        'under infrared': sharp(empty).greyscale().negate(),
        'through a misted lens': sharp(empty).blur(20),
        'turned aside': sharp(empty).extract({ left: 120, top: 0, width: 360, height: 270 }),
      };
      for (const [name, earlier] of Object.entries(earlierViews)) {
        const camera = watchCamera('rules: [{ labels: person }]', detector);
        await camera.show(0, await earlier.jpeg().toBuffer());
        expect((await camera.show(600, visited)).alerts, name).toHaveLength(1);
      }
      await detector.close();
    },
  );

  it('raise no vehicle alert for people who walk past parked cars', async () => {
    const lines = await replay({ scene: 'pets2001-carpark-light', labels: ['vehicle'], interval: '1s' });
    expect([lines.length, lines.filter(({ alert }) => alert)]).toEqual([73, []]);
  });

  it('alert for a dim figure under infrared as soon as the model finds it', async () => {
    const lines = await replay({ scene: 'ir-lane-walker', labels: ['person'], interval: '2s' });
    expect(lines.flatMap(({ alert }, index) => (alert ? [index + 1] : []))).toEqual([27]);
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
    expect(rig.sendGrid.subjects()[0]).toBe('Now watching lot');
    expect(rig.sendGrid.subjects().slice(1)).toHaveLength(replayed.filter(({ alert }) => alert).length);
  });
});
