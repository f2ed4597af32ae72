// The function app with its default model, in one host process, on 1080p stills. Each differs from its camera's last,
// so the model always runs, and one in five alerts. Half go one at a time, and half four at a time.
import { EventEmitter, once } from 'node:events';
import pMap from 'p-map';
import sharp from 'sharp';
import { listen } from '../../local/listen.js';
import { startStack } from '../../local/stack.js';
import { startHost } from '../../local/startHost.js';
import { toTimestamp } from '../../shared/storage/names.js';
import { Store } from '../../shared/storage/store.js';
import { createDetector } from '../../shared/vision/detector.js';
import { raiseBlobCreated } from '../support/eventGrid.js';
import { proxyStorage } from '../support/faultyProxy.js';
import { recordingLog } from '../support/log.js';
import { numbered } from '../support/pictures.js';
import { readReference } from '../support/reference.js';
import { cpuSeconds, median, percentile, residentMB, timeMs } from './measure.js';
import { STILLS } from './stills.js';
import { hold } from './targets.js';

const [WARM_UP_COUNT, ROUND_STILLS, SHARED_ROUNDS] = [100, 20, 5];

const visited = STILLS['1080p'];
const detections = await (
  await createDetector(readReference('models/yolox_nano.onnx'), { threads: 1 })
).detect(visited);
const [x1, y1, x2, y2] = detections.find(({ label }) => label === 'person')!.box;
const cover = `<svg width="1920" height="1080"><path d="M${x1 - 20} ${y1 - 20}H${x2 + 20}V${y2 + 20}H${x1 - 20}z" fill="#777"/></svg>`;
const empty = await sharp(visited)
  .composite([{ input: Buffer.from(cover) }])
  .jpeg({ quality: 85 })
  .toBuffer();
const mirrored = await sharp(empty).flop().jpeg({ quality: 85 }).toBuffer();

async function startSite(stillCount: number, cameraCount: number) {
  const stack = await startStack({ environment: process.env });
  const store = new Store(stack.account);
  await store.config.writeCurrent(Buffer.from('rules: [{ labels: person }]'));
  let requestCount = 0;
  // Left out: the host's queues, the look at the configuration every 10 s, and the timer's listing of cameras.
  const isOfAStill = (url = '') =>
    !/azure-webjobs|watchpost\.yaml|cameras\?.*comp=list|\/messages\?numofmessages/.test(url);
  const storage = await proxyStorage(
    stack.connectionString,
    ({ url }) => void (requestCount += Number(isOfAStill(url))),
  );
  const acceptedMs = new Map<string, number>();
  const sendGrid = await listen(async (request) => {
    acceptedMs.set(/File: (\S+)/.exec(await request.text())![1]!, performance.now());
    return new Response(null, { status: 202 });
  });
  const finishes = new EventEmitter();
  const host = await startHost({
    log: recordingLog(),
    onFinished: ({ subject }) => finishes.emit(subject),
    environment: {
      ...stack.environment,
      AzureWebJobsStorage: storage.connectionString,
      WATCHPOST_BLOB_SOURCE: 'EventGrid',
      WATCHPOST_SENDGRID_URL: sendGrid.url,
      WATCHPOST_EMAIL_FROM: 'watchpost@example.org',
      WATCHPOST_EMAIL_TO: 'owner@example.org',
    },
  });
  const pid = host.process.pid!;

  const startMs = Date.now() - 30 * 86_400_000;
  async function upload(index: number) {
    const [camera, turn] = [index % cameraCount, Math.floor(index / cameraCount)];
    const alerts = (camera + turn) % 5 === 0;
    const name = `camera${camera}/${toTimestamp(startMs + 600_000 * turn)}.jpg`;
    const blob = store.inbox.container.getBlockBlobClient(name);
    const uploadMs = await timeMs(() =>
      blob.uploadData(numbered(alerts ? visited : turn % 2 ? empty : mirrored, index)),
    );
    const [triggeredMs, requestsBefore] = [performance.now(), requestCount];
    await Promise.all([once(finishes, name), raiseBlobCreated(host.url, blob.url)]);
    if (acceptedMs.has(name) !== alerts) throw new Error(`${name} did not do as it should.`);
    return {
      alerts,
      uploadMs,
      latencyMs: acceptedMs.get(name)! - triggeredMs,
      requests: requestCount - requestsBefore,
      rssMB: residentMB(pid),
    };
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
      await host.stop();
      storage.close();
      await Promise.all([sendGrid.close(), stack.stop()]);
      const [single, busy] = [rounds.flatMap((round) => round.single), rounds.flatMap((round) => round.busy)];
      const [alerting, quiet] = [single.filter(({ alerts }) => alerts), single.filter(({ alerts }) => !alerts)];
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
        quietRequests: Math.max(...quiet.map(({ requests }) => requests)),
        alertRequests: Math.max(...alerting.map(({ requests }) => requests)),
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
  await startSite(100, 5),
  await startSite(100, 50),
  await startSite(1000, 5),
  await startSite(1000, 50),
] as const;
for (const site of sites) while (site.roundsLeft() > SHARED_ROUNDS) await site.play();
// Cost and memory are of each site's last 100 stills. The sites take turns at those, so that they share any noise.
for (let round = 0; round < SHARED_ROUNDS; round++) for (const site of sites) await site.play();
const results = await Promise.all(sites.map((site) => site.finish()));
console.table(
  results.map((row) =>
    Object.fromEntries(Object.entries(row).map(([name, value]) => [name, Number(value.toPrecision(3))])),
  ),
);
const [least, most] = [results[0]!, results[3]!];
hold('p95 from trigger to email accepted', Math.max(...results.map((row) => row.triggerP95Ms)), { atMost: 500 }, 'ms');
hold('storage requests for a still that does not alert', Math.max(...results.map((row) => row.quietRequests)), {
  atMost: 6,
});
hold('processor time a still, at ten times the stills and cameras', most.cpuMs / least.cpuMs, { atMost: 1.1 });
hold('memory, likewise', most.rssMB / least.rssMB, { atMost: 1.1 });
