// Closer looks and parcels on real camera sequences. Each has its first still before it, and its last 20, 70 and 400 s after.
import { readdirSync } from 'node:fs';
import sharp from 'sharp';
import { parseConfig } from '../../shared/config/parseConfig.js';
import { combine } from '../../shared/config/setup.js';
import { loadDetector } from '../../shared/library.js';
import { compare } from '../../shared/pipeline/analysis/compare.js';
import { detect } from '../../shared/pipeline/analysis/detect.js';
import { openStill } from '../../shared/pipeline/analysis/openStill.js';
import { takeDueMessages } from '../../shared/rules/dueMessages.js';
import { judge } from '../../shared/rules/judge.js';
import { EMPTY_MEMORY } from '../../shared/rules/memory.js';
import { ALWAYS_ARMED } from '../../shared/rules/pauses.js';
import { trackStill } from '../../shared/rules/trackStill.js';
import { MINUTE_MS, parseDurationMs, SECOND_MS } from '../../shared/util/time.js';
import { readReference, readReferenceJson, referencePath, stillsOf } from '../support/reference.js';
import { aim, hold } from './targets.js';

const detector = await loadDetector(readReference('models/yolox_nano.onnx'));
const rules = '[{ labels: person }, { labels: parcel, cooldown: 0s }, { labels: parcel, when: leaves, cooldown: 0s }]';
const setup = combine(parseConfig(Buffer.from(`rules: ${rules}`)), {}, {});

async function play(stills: Buffer[], intervalMs: number) {
  const endMs = intervalMs * (stills.length - 1);
  const padded = [
    { afterMs: -5000, bytes: stills[0]! },
    ...stills.map((bytes, index) => ({ afterMs: intervalMs * index, bytes })),
    ...[20, 70, 400].map((seconds) => ({ afterMs: endMs + 1000 * seconds, bytes: stills.at(-1)! })),
  ];
  const told = { personAlerts: 0, closerLooks: 0, parcels: [] as string[] };
  let memory = EMPTY_MEMORY;
  for (const [index, { afterMs, bytes }] of padded.entries()) {
    const atMs = Date.UTC(2026, 5, 16, 12) + afterMs;
    const still = await openStill({ camera: 'a', name: 'a.jpg', eventId: String(index), bytes, atMs }, setup);
    const observation = await detect(compare(still, memory, setup), setup, () => Promise.resolve(detector));
    const verdict = judge(trackStill(observation, memory, setup), memory, setup);
    const taken = takeDueMessages(verdict.memory, ALWAYS_ARMED, atMs);
    const [alert] = verdict.decision.alerts;
    memory = taken.memory;
    told.personAlerts += Number(alert?.detections.some(({ label }) => label === 'person') ?? false);
    told.closerLooks += taken.due.filter(
      ({ kind, closerLooks }) => kind === 'closer look' || closerLooks?.length,
    ).length;
    const parcel = alert?.arrivals.find(({ evidence }) => evidence);
    if (parcel) told.parcels.push(parcel.when ?? 'arrives');
  }
  return told;
}

const cases: { scene: string; interval: string }[] = ['arrivals', 'arrivals-home'].flatMap((set) =>
  readReferenceJson(`expected/${set}.json`),
);
const PARCELS = { 'door-courier': ['arrives', 'leaves'], 'porch-parcels-taken': ['leaves', 'arrives'] };
const intervalsMs = new Map(cases.map(({ scene, interval }) => [scene, parseDurationMs(interval)!]));

const total = { personAlerts: 0, closerLooks: 0, otherParcels: [] as string[], wrongParcels: 0 };
for (const [scene, intervalMs] of intervalsMs) {
  const { personAlerts, closerLooks, parcels } = await play(stillsOf(scene), intervalMs);
  total.personAlerts += personAlerts;
  total.closerLooks += closerLooks;
  if (!(scene in PARCELS)) total.otherParcels.push(...parcels.map(() => scene));
}
// These have no labels, and nothing was tuned on them. Only the car park's stills are minutes apart.
for (const scene of readdirSync(referencePath('data/scenes')).filter((name) => !intervalsMs.has(name))) {
  const { parcels } = await play(stillsOf(scene), scene.startsWith('pklot') ? 5 * MINUTE_MS : SECOND_MS);
  total.otherParcels.push(...parcels.map(() => scene));
}
for (const [scene, [forwards, backwards]] of Object.entries(PARCELS)) {
  const mirrored = await Promise.all(
    stillsOf(scene).map((jpeg) => sharp(jpeg).flop().jpeg({ quality: 90 }).toBuffer()),
  );
  for (const stills of [stillsOf(scene), mirrored])
    for (const [played, wanted] of [
      [stills, forwards],
      [stills.toReversed(), backwards],
    ] as const)
      total.wrongParcels += Number((await play(played, intervalsMs.get(scene) ?? 1000)).parcels.join() !== wanted);
}
console.log('A parcel rule also alerts in:', total.otherParcels.join(', '));
aim(
  `share of person alerts with a closer look, ${total.closerLooks} of ${total.personAlerts}`,
  total.closerLooks / total.personAlerts,
  { atMost: 1 / 3 },
);
hold('parcel sequences that are wrong, of 8', total.wrongParcels, { atMost: 0 });
