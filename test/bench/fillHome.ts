import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { DATABASE_FILE, EmbeddedStorage } from '../../home/storage/embeddedStorage.js';
import { analyzeUpload } from '../../shared/pipeline/analysis/analyzeUpload.js';
import { finishDueWork } from '../../shared/pipeline/delivery/finishDueWork.js';
import { servicesOver } from '../../shared/pipeline/services.js';
import { eventIdOf, timeMsOfId } from '../../shared/storage/names.js';
import { listen } from '../../local/listen.js';
import { shortHash } from '../../shared/util/hash.js';
import { recordingLog } from '../support/log.js';
import { numbered } from '../support/pictures.js';
import { stillsOf } from '../support/reference.js';

const REAL_COUNT = 600;
const SCENES = { drive: 'ir-storeroom', yard: 'canary-dining' };
/** A scene's stills come a second apart, and then it is calm for the rest of this. */
const ROUND_MS = 300_000;

/**
 * Fills a data folder with the stills of two cameras, and returns their bytes. The latest 600 go through the pipeline.
 * The others are copies of what those stored, each with bytes and a time of its own, since the model would take an hour.
 */
export async function fillHome(folder: string, stillCount: number) {
  mkdirSync(folder, { recursive: true });
  const storage = new EmbeddedStorage(join(folder, DATABASE_FILE));
  const sendGrid = await listen(() => new Response(null, { status: 202 }));
  const environment = {
    ...process.env,
    ...{ SENDGRID_API_KEY: 'SG.bench', WATCHPOST_SENDGRID_URL: sendGrid.url },
    ...{ WATCHPOST_EMAIL_FROM: 'watchpost@example.org', WATCHPOST_EMAIL_TO: 'owner@example.org' },
  };
  const log = recordingLog();
  const context = { ...servicesOver(storage, environment, log), log };
  const { store } = context;
  const spanMs = 12 * ROUND_MS;
  let uploadedBytes = 0;
  async function upload(name: string, bytes: Buffer) {
    await store.inbox.add(name, bytes);
    storage.uploads.remove(storage.uploads.visibleIds()[0]!);
    uploadedBytes += bytes.length;
  }

  const startMs = Date.now() - spanMs - ROUND_MS;
  for (const [camera, scene] of Object.entries(SCENES)) {
    const stills = stillsOf(scene);
    for (let nth = 0; nth < REAL_COUNT / 2; nth++) {
      const [name, bytes] = [`${camera}/${nth}.jpg`, numbered(stills[nth % stills.length]!, nth)];
      const uploadedAtMs = startMs + ROUND_MS * Math.floor(nth / stills.length) + 1000 * (nth % stills.length);
      await upload(name, bytes);
      await analyzeUpload(context, { name, bytes, uploadedAtMs });
    }
    await finishDueWork(context, camera);
  }
  await sendGrid.close();

  const events = await store.readAllEvents();
  const visits = await Promise.all(
    (await store.visits.list()).items.map(async ({ id }) => (await store.visits.read(id))!),
  );
  for (let copy = 1; copy < stillCount / REAL_COUNT; copy++) {
    const earlier = <T>(value: T): T =>
      JSON.parse(
        JSON.stringify(value)
          .replace(/\d{17}-[\da-f]{20}/g, (id) =>
            eventIdOf(timeMsOfId(id) - copy * spanMs, shortHash(id, String(copy))),
          )
          .replace(/(?<=Ms":)\d+/g, (timeMs) => String(Number(timeMs) - copy * spanMs)),
      );
    for (const original of events) {
      const event = earlier(original);
      const bytes = numbered((await store.inbox.read(original.upload.name))!.value, copy);
      const name = `${original.upload.name}.${copy}.jpg`;
      await upload(name, bytes);
      for (const kind of ['plain', 'original'] as const) {
        const picture = await store.pictures.read(original.id, kind);
        if (picture) await store.pictures.write(event.id, kind, numbered(picture, copy));
      }
      await store.writeEvent({
        ...event,
        at: new Date(timeMsOfId(event.id)).toISOString(),
        upload: { ...event.upload, name },
      });
    }
    for (const visit of visits) await store.visits.merge(visit.camera, earlier(visit));
  }
  storage.database.close();
  return uploadedBytes;
}
