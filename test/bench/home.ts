// `watchpost run` with two cameras, when it holds 600 stills and when it holds 60,000.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { listen } from '../../local/listen.js';
import { remoteStorage } from '../../local/remoteStorage.js';
import { Store } from '../../shared/storage/store.js';
import { numbered } from '../support/pictures.js';
import { until } from '../support/until.js';
import { holdDoorAmongBusyCameras } from './crowded.js';
import { fillHome } from './fillHome.js';
import { cpuSeconds, median, residentMB, rounded, timeMs } from './measure.js';
import { polledStillCost } from './polled.js';
import { CLI, temporaryFolder } from './processes.js';
import { runAtHome } from './runAtHome.js';
import { STILLS, withoutPerson, withPasserBy } from './stills.js';
import { aim, hold } from './targets.js';

const REST_MS = 60_000;
const ACCESS_KEY = 'the-key-of-the-benchmark';
const [visited, empty] = [STILLS['1080p'], await withoutPerson(STILLS['1080p'])];

let mailCount = 0;
const sendGrid = await listen(
  async (request) => (await request.text(), mailCount++, new Response(null, { status: 202 })),
);
const camera = createServer((_, response) => response.end(empty)).listen(0, '127.0.0.1');
await once(camera, 'listening');
const source = `{ source: "http://127.0.0.1:${(camera.address() as AddressInfo).port}/a.jpg" }`;
const byHand = {
  WATCHPOST_MODELS_DIR: process.env.WATCHPOST_MODELS_DIR,
  WATCHPOST_ACCESS_KEY: ACCESS_KEY,
  SENDGRID_API_KEY: 'SG.bench',
  WATCHPOST_SENDGRID_URL: sendGrid.url,
  WATCHPOST_EMAIL_FROM: 'watchpost@example.org',
  WATCHPOST_EMAIL_TO: 'owner@example.org',
};
/** As the unit that `watchpost service` prints has it. */
const env = { ...byHand, MALLOC_ARENA_MAX: '2', MALLOC_MMAP_THRESHOLD_: '131072' };

async function siteWith(stillCount: number) {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'watchpost.yaml'), 'timezone: UTC');
  const uploadedBytes = await fillHome(join(cwd, '.watchpost'), stillCount);
  const site = { cwd, uploadedBytes, run: runAtHome({ cwd, env }) };
  await site.run.ready;
  return site;
}
type Site = Awaited<ReturnType<typeof siteWith>>;
const inboxOf = ({ cwd }: Site) =>
  new Store(remoteStorage(JSON.parse(readFileSync(join(cwd, '.watchpost/running.json'), 'utf8')).storage)).inbox;
function diskBytesOf({ cwd }: Site) {
  const paths = readdirSync(join(cwd, '.watchpost'), { recursive: true, encoding: 'utf8' });
  return paths.reduce((sum, path) => sum + 512 * statSync(join(cwd, '.watchpost', path)).blocks, 0);
}

const [small, large] = [await siteWith(600), await siteWith(60_000)];
aim('the disk over the bytes uploaded, at 600 stills', diskBytesOf(small) / small.uploadedBytes, { atMost: 3 });
aim('the same at 60,000', diskBytesOf(large) / large.uploadedBytes, { atMost: 1.5 });

/** The two sites take turns, so that they share any noise. */
async function compare(name: string, rounds: number, work: (site: Site, round: number) => Promise<number>) {
  const times = new Map([small, large].map((site) => [site, [] as number[]]));
  for (let round = 0; round < rounds; round++) for (const [site, own] of times) own.push(await work(site, round));
  const [few, many] = [median(times.get(small)!), median(times.get(large)!)];
  aim(`${name} at 60,000 stills over 600 (${Math.round(many)} and ${Math.round(few)} ms)`, many / few, {
    atMost: 1.5,
  });
}
await compare('a start', 7, async (site) => {
  await site.run.stop();
  return timeMs(() => (site.run = runAtHome({ cwd: site.cwd, env })).ready);
});
await compare('the first page', 31, async ({ run }) => {
  const [origin, headers] = [await run.ready, { Authorization: `Bearer ${ACCESS_KEY}`, Accept: 'text/html' }];
  return timeMs(async () => (await fetch(`${origin}/api/review`, { headers })).text());
});
await compare("an upload's email", 15, async (site, round) => {
  const mail = async (bytes: Buffer) => {
    const before = mailCount;
    await inboxOf(site).add(`door${round}/${bytes.length}.jpg`, bytes);
    await until('an email', () => mailCount > before);
  };
  await mail(empty);
  await sleep(100);
  return timeMs(() => mail(visited));
});
await small.run.stop();

const cost = await polledStillCost(env);
console.log('Milliseconds of processor time:', rounded(cost));
hold('an average 1080p still over the baseline', cost.still / cost.baseline, { atMost: 3 });

// Memory at rest is measured after twenty cameras have each had a visitor.
const crossing = await Promise.all(Array.from({ length: 6 }, (_, step) => withPasserBy(empty, 100 + 140 * step)));
for (let nth = 0; nth < 20; nth++) {
  for (const [second, bytes] of [empty, empty, ...crossing, empty, empty].entries()) {
    const metadata = { capturedat: new Date(Date.now() - 10_000 + 900 * second).toISOString() };
    await inboxOf(large).add(`path${nth}/${second}.jpg`, numbered(bytes, 10 * nth + second), { metadata });
    await sleep(100);
  }
}

// The agent alone, on the same cameras at the same time, is what capture costs.
writeFileSync(join(large.cwd, 'watchpost.yaml'), `cameras: { drive: ${source}, yard: ${source} }`);
const agent = spawn(process.execPath, [CLI, 'capture', '--out', temporaryFolder()], {
  cwd: large.cwd,
  env,
  stdio: 'ignore',
});
await sleep(30_000);
const pids = { run: large.run.child.pid!, capture: agent.pid! };
const before = { run: cpuSeconds(pids.run), capture: cpuSeconds(pids.capture) };
await sleep(REST_MS);
const percentOf = (name: keyof typeof pids) => (100_000 * (cpuSeconds(pids[name]) - before[name])) / REST_MS;
const percents = { run: percentOf('run'), capture: percentOf('capture') };
console.log('Per cent of a core at rest:', rounded(percents));
aim('per cent of a core beyond capture', percents.run - percents.capture, { atMost: 1 });
aim('memory at rest as a service, after all that', residentMB(pids.run), { atMost: 250 }, 'MB');
agent.kill();
await large.run.stop();

const plain = runAtHome({ cwd: large.cwd, env: byHand });
await sleep(REST_MS);
aim('memory at rest a minute after a start by hand', residentMB(plain.child.pid), { atMost: 250 }, 'MB');
await plain.stop();

await holdDoorAmongBusyCameras({ WATCHPOST_MODELS_DIR: process.env.WATCHPOST_MODELS_DIR });
process.exit();
