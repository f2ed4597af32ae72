// `npm run drill:home -- [--seed 1] [--uploads 600] [--cameras 20] [--verbose]`: `watchpost run`, killed at random
// moments, on a small disk that fills up, and then with a stepped clock and a damaged database. All of it on loopback.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { listen } from '../../../local/listen.js';
import { remoteStorage } from '../../../local/remoteStorage.js';
import { Store } from '../../../shared/storage/store.js';
import { fakeClock } from '../../support/fakeClock.js';
import { colourModel } from '../../support/models.js';
import { randomStream } from '../../support/random.js';
import { canMount, mountSmallDisk } from '../../support/smallDisk.js';
import { until } from '../../support/until.js';
import { temporaryFolder } from '../processes.js';
import { runAtHome } from '../runAtHome.js';
import { hold } from '../targets.js';
import { stepAndDamage } from './clockAndDamage.js';
import { readOptions } from './options.js';
import { eventIdOfUpload, picturedIdsOf, RULES, writeScript } from './script.js';

const UPLOAD_EVERY_MS = 100;
const ACCESS_KEY = 'the-key-of-the-drill';

const options = readOptions({ uploads: 600, cameras: 20 });
const script = await writeScript(randomStream(options.seed, 'script'), options.uploads, options.cameras);
const [cwd, data] = [temporaryFolder(), temporaryFolder()];
writeFileSync(join(cwd, 'watchpost.yaml'), RULES);
writeFileSync(join(cwd, 'colours.onnx'), colourModel());
const disk = canMount ? await mountSmallDisk(data, 200) : undefined;
if (!disk) console.log('There are no mount namespaces here, so the disk never fills.');

const tally = { kills: 0, 'kills on a full disk': 0, 'full disks': 0, 'uploads refused': 0, 'disarms kept': 0 };
let [isStormy, isFull] = [true, false];
const accepted: { file?: string; subject: string; picturedIds: string[]; killsBefore: number }[] = [];
const mailLuck = randomStream(options.seed, 'SendGrid');
const sendGrid = await listen(async (request) => {
  const { subject, content, attachments } = JSON.parse(await request.text());
  if (isStormy && mailLuck() < 0.1) return Response.json({ errors: [] }, { status: 500 });
  const file = /^File: (\S+)/m.exec(content[0].value)?.[1];
  accepted.push({ file, subject, picturedIds: picturedIdsOf(attachments), killsBefore: tally.kills });
  return new Response(null, { status: 202 });
});
const clock = fakeClock(temporaryFolder());
const env = {
  ...clock.env,
  WATCHPOST_MODEL: 'colours.onnx',
  WATCHPOST_ACCESS_KEY: ACCESS_KEY,
  SENDGRID_API_KEY: 'SG.drill',
  WATCHPOST_SENDGRID_URL: sendGrid.url,
  WATCHPOST_EMAIL_FROM: 'watchpost@example.org',
  WATCHPOST_EMAIL_TO: 'owner@example.org',
};
const onLine = options.verbose ? console.log : undefined;
const start = () => runAtHome({ cwd, env, flags: ['--data', data], through: disk?.through, onLine });
let run = start();

/** As `watchpost upload` finds it. */
const openStore = () =>
  new Store(remoteStorage(JSON.parse(readFileSync(join(disk?.outside ?? data, 'running.json'), 'utf8')).storage));
const succeeds = (work: () => Promise<unknown>) =>
  Promise.resolve()
    .then(work)
    .then(
      () => true,
      () => false,
    );

/** As a camera does, it sends each still until that is acknowledged, and then never again. */
async function uploadAll() {
  for (const { name, bytes } of script) {
    while (!(await succeeds(() => openStore().inbox.add(name, bytes)))) await sleep(200, tally['uploads refused']++);
    await sleep(UPLOAD_EVERY_MS);
  }
}

/** Each of these cameras is disarmed once. None of them has a visitor. */
const disarmed: string[] = [];
async function disarmSome() {
  for (let nth = 0; isStormy; nth++) {
    await sleep(1500);
    await succeeds(async () => {
      await openStore().inbox.add(`spare${nth}/a.jpg`, script.find(({ isDue }) => !isDue)!.bytes);
      await sleep(300);
      const request = {
        method: 'POST',
        headers: { Authorization: `Bearer ${ACCESS_KEY}` },
        body: `camera=spare${nth}`,
      };
      if ((await fetch(`${await run.ready}/api/disarm`, request)).ok) disarmed.push(`spare${nth}`);
    });
  }
}

async function killAgainAndAgain() {
  for (const random = randomStream(options.seed, 'kills'); isStormy;) {
    // A fifth of the kills come while it starts, and a third just as an email is taken.
    if (random() < 0.2) await sleep(2000 * random());
    else await run.ready.then(() => sleep(8000 * random()));
    const before = accepted.length;
    if (random() < 0.33) await until('an email', () => accepted.length > before, 2000).catch(() => undefined);
    await run.stop('SIGKILL');
    tally.kills++;
    tally['kills on a full disk'] += Number(isFull);
    run = start();
  }
}

async function fillAgainAndAgain() {
  for (const random = randomStream(options.seed, 'disk'); disk && isStormy;) {
    await sleep(5000 + 15_000 * random());
    isFull = true;
    tally['full disks']++;
    // The disk is kept full, whatever Watchpost frees.
    for (const untilMs = Date.now() + 4000 + 8000 * random(); Date.now() < untilMs;) {
      disk.fill();
      await sleep(200);
    }
    disk.free();
    isFull = false;
  }
}

const startedMs = Date.now();
await Promise.all([
  uploadAll().finally(() => (isStormy = false)),
  disarmSome(),
  killAgainAndAgain(),
  fillAgainAndAgain(),
]);
// A start has every retry made at once, which spares the drill their wait.
await run.stop('SIGKILL');
tally.kills++;
run = start();
await run.ready;
const due = script.filter(({ isDue }) => isDue).map(({ name }) => name);
const idsByName = new Map(due.map((name) => [name, eventIdOfUpload(script, name)]));
const emailsOf = (name: string) => accepted.filter(({ picturedIds }) => picturedIds.includes(idsByName.get(name)!));
await until(
  'the last alerts',
  () => sleep(1000).then(() => due.every((name) => emailsOf(name).length > 0)),
  150_000,
).catch(() => undefined);
await sleep(3000);

const store = openStore();
const recorded = new Set((await store.readAllEvents()).map(({ upload }) => upload.name));
const kept = await Promise.all(
  script.map(async ({ name, bytes }) => (await store.inbox.read(name))?.value.equals(bytes)),
);
const paused = new Set((await store.config.readPauses()).map(({ camera }) => camera));
tally['disarms kept'] = disarmed.filter((camera) => paused.has(camera)).length;
const lostCount = due.filter((name) => emailsOf(name).length === 0).length;
const repeats = due.flatMap((name) =>
  emailsOf(name)
    .slice(1)
    .map((email, index) => ({ email, earlier: emailsOf(name)[index]! })),
);
const undue = accepted.filter(
  ({ file = '', subject }) => !due.includes(file) && !/^Now watching|disk is full/.test(subject),
);

console.log(
  `Seed ${options.seed}: ${script.length} uploads from ${options.cameras} cameras, in ${Math.round((Date.now() - startedMs) / 1000)} s`,
);
for (const [what, count] of Object.entries(tally)) console.log(`${String(count).padStart(6)}  ${what}`);
console.log(`Alerts due ${due.length}, lost ${lostCount}, repeated ${repeats.length}`);
for (const { subject } of undue) console.log(`Not due: ${subject}`);
hold('alerts lost', lostCount, { atMost: 0 });
hold('acknowledged uploads lost', kept.filter((isKept) => !isKept).length, { atMost: 0 });
hold('acknowledged disarms lost', disarmed.length - tally['disarms kept'], { atMost: 0 });
hold('uploads without an event', script.filter(({ name }) => !recorded.has(name)).length, { atMost: 0 });
hold(
  'repeats with no kill between',
  repeats.filter(({ email, earlier }) => email.killsBefore === earlier.killsBefore).length,
  { atMost: 0 },
);
hold('emails that were not due', undue.length, { atMost: 0 });

async function restart(signal: NodeJS.Signals, meanwhile: () => void) {
  await run.stop(signal);
  meanwhile();
  await (run = start()).ready;
  await until('its address', () => succeeds(() => openStore().listCameras()));
}
const databasePath = join(disk?.outside ?? data, 'watchpost.db');
await stepAndDamage(
  { clock, databasePath, emails: accepted, store: openStore, restart },
  randomStream(options.seed, 'steps'),
);

await run.stop();
disk?.unmount();
process.exit();
