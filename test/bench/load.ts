// The function app with its default model, in one host process, on 1080p stills. Each differs from its camera's last,
// so the model always runs, and one in five alerts. Half go one at a time, and half four at a time.
import pMap from 'p-map';
import sharp from 'sharp';
import { toTimestamp } from '../../shared/storage/names.js';
import { numbered } from '../support/pictures.js';
import { cpuSeconds, median, percentile, residentMB, rounded } from './measure.js';
import { startSite } from './site.js';
import { STILLS, withoutPerson } from './stills.js';
import { aim } from './targets.js';

const [WARM_UP_COUNT, ROUND_STILLS, SHARED_ROUNDS] = [100, 20, 5];

const [visited, empty] = [STILLS['1080p'], await withoutPerson(STILLS['1080p'])];
const mirrored = await sharp(empty).flop().jpeg({ quality: 85 }).toBuffer();

async function startLoad(stillCount: number, cameraCount: number) {
  const site = await startSite(undefined, 'rules: [{ labels: person }]');
  const { pid } = site;
  const startMs = Date.now() - 30 * 86_400_000;
  async function upload(index: number) {
    const [camera, turn] = [index % cameraCount, Math.floor(index / cameraCount)];
    const alerts = (camera + turn) % 5 === 0;
    const name = `camera${camera}/${toTimestamp(startMs + 600_000 * turn)}.jpg`;
    const result = await site.upload(name, numbered(alerts ? visited : turn % 2 ? empty : mirrored, index), alerts);
    if ((result.latencyMs !== undefined) !== alerts) throw new Error(`${name} did not do as it should.`);
    return { ...result, alerts, latencyMs: result.latencyMs ?? NaN, rssMB: residentMB(pid) };
  }

  let next = 0;
  const run = (count: number, concurrency: number) =>
    pMap(
      Array.from({ length: count }, () => next++),
      upload,
      { concurrency },
    );

  await run(WARM_UP_COUNT, 4);
  const rounds: Awaited<ReturnType<typeof playRound>>[] = [];
  async function playRound() {
    const cpuBefore = cpuSeconds(pid);
    const single = await run(ROUND_STILLS / 2, 1);
    const busyFromMs = performance.now();
    const busy = await run(ROUND_STILLS / 2, 4);
    return { single, busy, busyMs: performance.now() - busyFromMs, cpuMs: 1000 * (cpuSeconds(pid) - cpuBefore) };
  }

  return {
    roundsLeft: () => stillCount / ROUND_STILLS - rounds.length,
    play: async () => rounds.push(await playRound()),
    async finish() {
      await site.stop();
      const [single, busy] = [rounds.flatMap((round) => round.single), rounds.flatMap((round) => round.busy)];
      const alerting = single.filter(({ alerts }) => alerts);
      const last = rounds.slice(-SHARED_ROUNDS);
      const sum = (values: number[]) => values.reduce((total, value) => total + value);
      return {
        stills: stillCount,
        cameras: cameraCount,
        triggerP50Ms: median(alerting.map(({ latencyMs }) => latencyMs)),
        triggerP95Ms: percentile(
          alerting.map(({ latencyMs }) => latencyMs),
          0.95,
        ),
        uploadP95Ms: percentile(
          alerting.map(({ latencyMs, uploadMs }) => latencyMs + uploadMs),
          0.95,
        ),
        busyP95Ms: percentile(
          busy.filter(({ alerts }) => alerts).map(({ latencyMs }) => latencyMs),
          0.95,
        ),
        stillsPerS: (1000 * busy.length) / sum(rounds.map(({ busyMs }) => busyMs)),
        cpuMs: sum(last.map(({ cpuMs }) => cpuMs)) / (SHARED_ROUNDS * ROUND_STILLS),
        rssMB: percentile(
          last.flatMap((round) => round.busy).map(({ rssMB }) => rssMB),
          0.95,
        ),
      };
    },
  };
}

const sites = [
  await startLoad(100, 5),
  await startLoad(100, 50),
  await startLoad(1000, 5),
  await startLoad(1000, 50),
] as const;
for (const site of sites) while (site.roundsLeft() > SHARED_ROUNDS) await site.play();
// Cost and memory are of each site's last 100 stills. The sites take turns at those, so that they share any noise.
for (let round = 0; round < SHARED_ROUNDS; round++) for (const site of sites) await site.play();
const results = await Promise.all(sites.map((site) => site.finish()));
console.table(results.map(rounded));
const [least, most] = [results[0]!, results[3]!];
aim('p95 from trigger to email accepted', Math.max(...results.map((row) => row.triggerP95Ms)), { atMost: 500 }, 'ms');
aim('processor time a still, at ten times the stills and cameras', most.cpuMs / least.cpuMs, { atMost: 1.1 });
aim('memory, likewise', most.rssMB / least.rssMB, { atMost: 1.1 });
