// What `watchpost run` stores of a long visit, and what pruning takes.
import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DATABASE_FILE, EmbeddedStorage } from '../../home/storage/embeddedStorage.js';
import { remoteStorage } from '../../local/remoteStorage.js';
import { eventIdOf, toTimestamp } from '../../shared/storage/names.js';
import { Store } from '../../shared/storage/store.js';
import { HOUR_MS, toIso } from '../../shared/util/time.js';
import { numbered } from '../support/pictures.js';
import { until } from '../support/until.js';
import { residentMB } from './measure.js';
import { temporaryFolder } from './processes.js';
import { runAtHome } from './runAtHome.js';
import { STILLS, withoutPerson, withPasserBy } from './stills.js';
import { hold } from './targets.js';

const env = { WATCHPOST_MODELS_DIR: process.env.WATCHPOST_MODELS_DIR };
const empty = await withoutPerson(STILLS['1080p']);
const crossing = await Promise.all(Array.from({ length: 8 }, (_, step) => withPasserBy(empty, 100 + 140 * step)));

function storedMB(cwd: string) {
  const paths = readdirSync(join(cwd, '.watchpost')).filter((name) => name.startsWith(DATABASE_FILE));
  return paths.reduce((sum, name) => sum + statSync(join(cwd, '.watchpost', name)).size, 0) / 1e6;
}
const storeOf = (cwd: string) =>
  new Store(remoteStorage(JSON.parse(readFileSync(join(cwd, '.watchpost/running.json'), 'utf8')).storage));

async function prune() {
  const cwd = temporaryFolder();
  mkdirSync(join(cwd, '.watchpost'));
  const storage = new EmbeddedStorage(join(cwd, '.watchpost', DATABASE_FILE));
  const store = new Store(storage);
  for (let nth = 0; nth < 2400; nth++) {
    const atMs = Date.now() - HOUR_MS + nth;
    const [id, name, bytes] = [eventIdOf(atMs, 'a'.repeat(20)), `lane/${nth}.jpg`, randomBytes(230_000)];
    await store.inbox.add(name, bytes);
    storage.uploads.remove(storage.uploads.visibleIds()[0]!);
    await store.pictures.write(id, 'plain', randomBytes(20_000));
    await store.writeEvent({
      ...{ version: 1, id, camera: 'lane', at: toIso(atMs), upload: { name, bytes: bytes.length, sha256: '' } },
      ...{
        outcome: 'analysed',
        alert: false,
        hasPicture: true,
        detections: [],
        sightings: [],
        reasons: [],
        channels: [],
      },
    });
  }
  storage.database.close();

  const beforeMB = storedMB(cwd);
  let mostMB = beforeMB;
  const run = runAtHome({ cwd, env: { ...env, WATCHPOST_KEEP_DISK: '90MB' } });
  await run.ready;
  // With the model loaded, as on a site that is at work.
  await storeOf(cwd).inbox.add('door/a.jpg', crossing[0]!);
  await until('pruning', () => ((mostMB = Math.max(mostMB, storedMB(cwd))), storedMB(cwd) < 110), 300_000);
  hold('pruned', beforeMB - storedMB(cwd), { atLeast: 500 }, 'MB');
  hold('peak memory meanwhile', residentMB(run.child.pid, 'VmHWM'), { atMost: 400 }, 'MB');
  hold('more disk meanwhile', mostMB - beforeMB, { atMost: 30 }, 'MB');
  await run.stop();
}

/** Someone walks to and fro for an hour, at a still a second. */
async function longVisit() {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'watchpost.yaml'), 'timezone: UTC');
  let analysedCount = 0;
  const run = runAtHome({ cwd, env, onLine: (line) => (analysedCount += Number(line.startsWith('yard/'))) });
  await run.ready;
  const [store, beforeMB, startMs] = [storeOf(cwd), storedMB(cwd), Date.now() - HOUR_MS];
  const walk = [...crossing, ...crossing.slice(1, -1).reverse()];
  let uploadedBytes = 0;
  for (let second = 0; second <= 3600; second++) {
    const bytes = numbered(second === 0 ? empty : walk[second % walk.length]!, second);
    await store.inbox.add(`yard/${toTimestamp(startMs + 1000 * second)}.jpg`, bytes);
    uploadedBytes += bytes.length;
    await until('its analysis', () => analysedCount >= second - 2);
  }
  await sleep(6000);
  const { items } = await store.visits.list();
  const writtenMB = Number(/^write_bytes: (\d+)/m.exec(readFileSync(`/proc/${run.child.pid}/io`, 'utf8'))![1]) / 1e6;
  console.log(
    `Uploaded ${Math.round(uploadedBytes / 1e6)} MB, wrote ${Math.round(writtenMB)} MB, kept ${items.map((one) => one.stillCount).join(' and ')} stills.`,
  );
  hold('minutes in visits', items.reduce((sum, { startMs: from, endMs }) => sum + endMs - from, 0) / 60_000, {
    atLeast: 58,
  });
  hold('stored of a visit of an hour at 1080p', storedMB(cwd) - beforeMB, { atMost: 150 }, 'MB');
  await run.stop();
}

await prune();
await longVisit();
process.exit();
