// `npm run drill -- [--seed 1] [--uploads 1000] [--cameras 50] [--verbose]`. All of it on loopback.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { terminal } from '../../../cli/terminal.js';
import { raiseBlobCreated } from '../../../local/eventGrid.js';
import { startStack } from '../../../local/stack.js';
import { toSentence } from '../../../shared/rules/reasonWording.js';
import { Store } from '../../../shared/storage/store.js';
import { recordingLog } from '../../support/log.js';
import { colourModel } from '../../support/models.js';
import { randomStream } from '../../support/random.js';
import { until } from '../../support/until.js';
import { temporaryFolder } from '../processes.js';
import { hold } from '../targets.js';
import { readOptions } from './options.js';
import { eventIdOfUpload, RULES, writeScript } from './script.js';
import { World } from './world.js';

const UPLOAD_EVERY_MS = 150;
const TIMER_EVERY_MS = 30_000;

const options = readOptions({ uploads: 1000, cameras: 50 });
const script = await writeScript(randomStream(options.seed, 'script'), options.uploads, options.cameras);

const stack = await startStack({ environment: { ORT_DISABLE_TELEMETRY: '1' } });
const store = new Store(stack.account);
await store.config.writeCurrent(Buffer.from(RULES));
const WATCHPOST_MODEL = join(temporaryFolder(), 'colours.onnx');
writeFileSync(WATCHPOST_MODEL, colourModel());
const addresses = { WATCHPOST_EMAIL_FROM: 'watchpost@example.org', WATCHPOST_EMAIL_TO: 'owner@example.org' };
const settings = { ...stack.environment, ...addresses, WATCHPOST_MODEL, WATCHPOST_BLOB_SOURCE: 'EventGrid' };
const world = new World(options.seed, settings, options.verbose ? terminal : recordingLog());
// One host sends by SendGrid and the other by SMTP, so a delivery may be tried on both.
const hosts = await Promise.all([world.startHost(false), world.startHost(true)]);

async function uploadAll() {
  const random = randomStream(options.seed, 'routing');
  const raise = (url: string) =>
    raiseBlobCreated(hosts[Math.floor(2 * random())]!.url, url).then(
      () => true,
      () => false,
    );
  const events: Promise<void>[] = [];
  for (const { name, bytes, eventDelaysMs } of script) {
    const blob = stack.account.blobs.getContainerClient('inbox').getBlockBlobClient(name);
    await Promise.all([blob.uploadData(bytes), sleep(UPLOAD_EVERY_MS)]);
    if (eventDelaysMs.length === 0) world.count('events dropped');
    if (eventDelaysMs.length > 1) world.count('events sent twice');
    // Event Grid tries until a host takes the event.
    const deliver = () => until('a host', async () => (await raise(blob.url)) || sleep(1000, false), 300_000);
    events.push(...eventDelaysMs.map((delayMs) => sleep(delayMs).then(deliver)));
  }
  await Promise.all(events);
}

async function killHosts() {
  for (const random = randomStream(options.seed, 'kills'); world.isStormy;) {
    await sleep(4000 + 12_000 * random());
    const index = Math.floor(2 * random());
    // Every other kill is aimed at the worst moment there is: just as an email is taken.
    const before = world.accepted.length;
    if (random() < 0.5) await until('an email', () => world.accepted.length > before, 3000).catch(() => undefined);
    await hosts[index]!.kill();
    world.count('hosts killed');
    hosts[index] = await startWhenItCan(index === 1);
  }
}

async function startWhenItCan(sendsBySmtp: boolean): ReturnType<World['startHost']> {
  await until('storage', () => !world.isStorageDown);
  return world.startHost(sendsBySmtp).catch(() => startWhenItCan(sendsBySmtp));
}

async function cutStorage() {
  for (const random = randomStream(options.seed, 'outages'); world.isStormy;) {
    await sleep(10_000 + 30_000 * random());
    world.isStorageDown = true;
    world.count('storage outages');
    // The longest outlast the storage client's own retries.
    await sleep(1000 + 44_000 * random() ** 3);
    world.isStorageDown = false;
  }
}

/** The mailbox takes nothing from its third email on, until it has turned ten away. */
async function useUpQuota() {
  const refusedCount = () =>
    (world.tally['SMTP: over its quota'] ?? 0) + (world.tally['SendGrid: over its quota'] ?? 0);
  await until('three emails', () => world.accepted.length >= 3, 300_000);
  world.isOverQuota = true;
  await until('ten refusals', () => refusedCount() >= 10 && world.tally['SMTP: over its quota'], 120_000).catch(
    () => undefined,
  );
  world.isOverQuota = false;
  hold('emails refused for the quota', refusedCount(), { atLeast: 1 });
}

/** The timer's rounds come sooner than on Azure, to spare the drill their wait. */
async function runTimer() {
  await fetch(`${hosts[0].url}/admin/functions/checkCameras`, { method: 'POST' }).catch(() => undefined);
}

/** Nothing is left that could still send. */
async function isSettled() {
  let waitingCount = 0;
  for await (const { name } of stack.account.queues.listQueues()) {
    waitingCount += (await stack.account.queues.getQueueClient(name).getProperties()).approximateMessagesCount ?? 0;
  }
  return waitingCount === 0 && !(await store.listCameras()).some(({ hasOutbox }) => hasOutbox);
}

const startedMs = Date.now();
const timer = setInterval(() => void runTimer(), TIMER_EVERY_MS);
await Promise.all([uploadAll().finally(() => (world.isStormy = false)), killHosts(), cutStorage(), useUpQuota()]);
// Long enough for one more round to find the last upload, had its event been dropped.
await sleep(2 * TIMER_EVERY_MS + 5000);
clearInterval(timer);
await until('the queues to empty', () => sleep(2000).then(isSettled), 15 * 60_000);

const due = script.filter(({ isDue }) => isDue).map(({ name }) => name);
const idsByName = new Map(due.map((name) => [name, eventIdOfUpload(script, name)]));
const emailsOf = (name: string) =>
  world.accepted.filter(({ picturedIds }) => picturedIds.includes(idsByName.get(name)!));
const deliveredCount = due.filter((name) => emailsOf(name).length > 0).length;
// Each email but an alert's last is the cause of a repeat.
const excuses = due.flatMap((name) => emailsOf(name).slice(0, -1)).map(({ excuse }) => excuse);
const excused = (excuse?: string) => excuses.filter((other) => other === excuse).length;
const undue = world.accepted.filter(
  ({ file = '', subject }) => !due.includes(file) && !subject.startsWith('Now watching'),
);
const followUpCount = due.filter((name) => emailsOf(name).some(({ subject }) => subject.includes('follow-up'))).length;
const events = await store.readAllEvents();
const recorded = new Set(events.map(({ upload }) => upload.name));

console.log(
  `Seed ${options.seed}: ${script.length} uploads from ${options.cameras} cameras, in ${Math.round((Date.now() - startedMs) / 1000)} s`,
);
for (const [what, count] of Object.entries(world.tally).sort()) console.log(`${String(count).padStart(6)}  ${what}`);
console.log(
  `Alerts due ${due.length}, delivered ${deliveredCount} (${followUpCount} as follow-ups), lost ${due.length - deliveredCount}, repeated ${excuses.length}`,
);
console.log(
  `Of the repeats, ${excused('kill')} follow a kill before the receipt, and ${excused('time-out')} a time-out`,
);
for (const { subject } of undue) console.log(`Not due: ${subject}`);
for (const { upload, reasons, followUps } of events)
  if (due.includes(upload.name) && emailsOf(upload.name).length === 0)
    console.log(`Lost: ${upload.name}. ${reasons.map(toSentence).join(' ')} ${JSON.stringify(followUps ?? [])}`);
hold('alerts lost', due.length - deliveredCount, { atMost: 0 });
hold('follow-ups', followUpCount, { atLeast: 1 });
hold('repeats with no cause', excused(undefined), { atMost: 0 });
hold('emails that were not due', undue.length, { atMost: 0 });
hold('uploads without an event', script.length - recorded.size, { atMost: 0 });

await Promise.all(hosts.map((host) => host.kill()));
await stack.stop();
process.exit();
