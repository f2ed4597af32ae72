// Peak memory when several of the largest pictures come at once. HEAVY_KINDS, a pattern, picks some of them.
import assert from 'node:assert';
import { mkdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { remoteStorage } from '../../local/remoteStorage.js';
import { Store } from '../../shared/storage/store.js';
import { buildRelease } from './builds.js';
import { copyOf, LARGEST } from './largest.js';
import { residentMB } from './measure.js';
import { temporaryFolder } from './processes.js';
import { runAtHome } from './runAtHome.js';
import { AS_ON_AZURE, startSite } from './site.js';
import { STILLS } from './stills.js';
import { aim, hold, holdToRelease } from './targets.js';

process.setMaxListeners(0);

/** Samples a process together with the one that it starts for a HEIC. Returns how to get the peak. */
function watchWithDecoder(pid: number) {
  let peakMB = 0;
  const timer = setInterval(() => {
    try {
      const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? [];
      // A child that has only just been forked is still a copy of its parent.
      const decoders = children.filter((child) =>
        readFileSync(`/proc/${child}/cmdline`, 'utf8').includes('decodeMain'),
      );
      if (decoders.length > 0) peakMB = Math.max(peakMB, residentMB(pid) + residentMB(Number(decoders[0])));
    } catch {
      // It has ended meanwhile.
    }
  }, 20);
  return () => {
    clearInterval(timer);
    return Math.max(peakMB, residentMB(pid, 'VmHWM'));
  };
}

const ACCESS_KEY = 'the-key-of-the-benchmark';

async function eventsIn(store: Store, count: number, outcome: string) {
  while ((await store.readAllEvents()).length < count) await sleep(500);
  const events = await store.readAllEvents();
  for (const event of events) assert.equal(event.outcome, outcome, event.problem);
  return events;
}

/** Started by hand, so without the unit's settings for the C library. */
async function peakAtHomeMB(outcome: string, send: (store: Store, dropPath: string, nth: number) => unknown) {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'watchpost.yaml'), 'timezone: UTC');
  const env = { WATCHPOST_MODELS_DIR: process.env.WATCHPOST_MODELS_DIR, WATCHPOST_ACCESS_KEY: ACCESS_KEY };
  const run = runAtHome({ cwd, env });
  const origin = await run.ready;
  const store = new Store(
    remoteStorage(JSON.parse(readFileSync(join(cwd, '.watchpost/running.json'), 'utf8')).storage),
  );
  const peakMB = watchWithDecoder(run.child.pid!);
  const folders = [0, 1, 2, 3].map((nth) => join(cwd, '.watchpost/drop', `camera${nth}`));
  for (const folder of folders) mkdirSync(folder);
  await Promise.all(folders.map((folder, nth) => send(store, join(folder, 'a.jpg'), nth)));
  const pictures = (await eventsIn(store, 4, outcome)).map(async ({ id, hasPicture }) => {
    const response = await fetch(`${origin}/api/events/${id}/annotated.jpg`, {
      headers: { Authorization: `Bearer ${ACCESS_KEY}` },
    });
    assert.equal(response.ok, hasPicture);
  });
  await Promise.all(pictures);
  const peak = peakMB();
  await run.stop();
  return peak;
}

async function peakOnAzureMB(picture: Buffer, appFolder?: string) {
  const site = await startSite(appFolder, undefined, AS_ON_AZURE);
  const peakMB = watchWithDecoder(site.pid);
  await Promise.all(Array.from({ length: 8 }, (_, nth) => site.upload(`camera${nth}/a.jpg`, copyOf(picture, nth))));
  await eventsIn(site.store, 8, 'analysed');
  const peak = peakMB();
  await site.stop();
  return peak;
}

/** The other forms have to be unpacked whole, and miss the limit. They are held within this much more. */
const STREAMED = /JPEG|^PNG|interlaced/;
const UNPACKED_MB = 500;

function check(kind: string, load: string, peakMB: number, limitMB: number) {
  if (!STREAMED.test(kind)) aim(`${kind}: ${load}`, peakMB, { atMost: limitMB }, 'MB');
  hold(`${kind}: ${load}`, peakMB, { atMost: limitMB + (STREAMED.test(kind) ? 0 : UNPACKED_MB) }, 'MB');
}

const refusing = await peakAtHomeMB('unreadable', (_, path) => {
  writeFileSync(path, STILLS['720p']);
  truncateSync(path, 199e6);
});
hold('run, refusing four dropped files of 199 MB', refusing, { atMost: 250 }, 'MB');

for (const [kind, make] of Object.entries(LARGEST)) {
  if (!new RegExp(process.env.HEAVY_KINDS ?? '').test(kind)) continue;
  const picture = await make();
  const dropped = await peakAtHomeMB('analysed', (_, path, nth) => writeFileSync(path, copyOf(picture, nth)));
  check(kind, 'run, with four dropped', dropped, 600);
  const uploaded = await peakAtHomeMB('analysed', ({ inbox }, _, nth) =>
    inbox.add(`camera${nth}/a.jpg`, copyOf(picture, nth)),
  );
  check(kind, 'run, with four uploaded', uploaded, 600);
  const worker = await peakOnAzureMB(picture);
  check(kind, "Azure's worker, with eight", worker, 700);
  if (kind === 'plain JPEG' && !process.env.HEAVY_KINDS)
    holdToRelease('the same', worker, await peakOnAzureMB(picture, buildRelease().source));
}
