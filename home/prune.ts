import { setImmediate as pause } from 'node:timers/promises';
import type { Keep } from '../shared/config/settings.js';
import { summaryOf } from '../shared/storage/documents.js';
import { type EventSummary, eventSummarySchema, visitSummarySchema } from '../shared/storage/formats.js';
import { CONTAINERS, eventIdsIn, QUEUES, timeMsOfId } from '../shared/storage/names.js';
import { pictureNamesOf } from '../shared/storage/pictureStore.js';
import type { BlobFacts } from '../shared/storage/storage.js';
import { DAY_MS } from '../shared/util/time.js';
import type { Change } from './storage/database.js';
import type { EmbeddedStorage } from './storage/embeddedStorage.js';

/** Deleted in one transaction, between which stills are analysed as usual. */
const BATCH_SIZE = 100;
const { inbox, events, visits, pictures, receipts, failures, cameras, config } = CONTAINERS;

/** As Azure's lifecycle rules do. */
export async function expire(storage: EmbeddedStorage, keep: Keep, nowMs: number): Promise<void> {
  await deleteOlder(storage, inbox, nowMs - keep.uploadsDays * DAY_MS);
  for (const name of [events, visits, pictures, receipts, failures])
    await deleteOlder(storage, name, nowMs - keep.eventsDays * DAY_MS);
  storage.database.shrink();
}

/**
 * What the limit on the disk counts. The configuration, the model and the cameras' state cannot be dropped. Uploads that
 * wait for the model will mostly prove quiet, so no alert must make way for them.
 */
export const keptBytesOf = (storage: EmbeddedStorage): number =>
  storage.database.usedBytes() -
  storage.container(config).totalBytes() -
  storage.container(cameras).totalBytes() -
  storage.uploads.heldBytes();

const isQuiet = ({ alert, visit }: EventSummary): boolean => !alert && visit === undefined;

/** Drops the oldest stills until the rest fit: quiet ones, then the other stills of visits, and alerts last. */
export async function fitInto(storage: EmbeddedStorage, limitBytes: number): Promise<void> {
  const isOver = (): boolean => keptBytesOf(storage) > limitBytes;
  await dropStills(storage, isOver, isQuiet);
  // An alert has its own copy of its upload, and the other stills of a visit have a small one.
  await deleteOlder(storage, inbox, Infinity, isOver);
  if (isOver()) await dropVisits(storage, isOver);
  storage.database.shrink();
}

async function dropVisits(storage: EmbeddedStorage, isOver: () => boolean): Promise<void> {
  // A visit's card shows its best still, whose upload is filed with its first.
  const cards = [...storage.container(visits).inReverse()].flatMap((blob) => summaryOf(blob, visitSummarySchema) ?? []);
  const best = new Set(cards.flatMap(({ id, bestStill }) => [id, bestStill]));
  await dropStills(storage, isOver, ({ id, alert }) => !alert && !best.has(id));
  const untilMs = await dropStills(storage, isOver, () => true);
  const neededIds = await neededIdsOf(storage);
  const emptied = cards.filter(({ bestStill }) => timeMsOfId(bestStill) <= untilMs && !neededIds.has(bestStill));
  storage.database.change(...emptied.map(({ id }) => storage.container(visits).changeToDelete(`${id}.json`)));
}

/** For a disk that is filling up: frees so much, if quiet stills from before this time take that. */
export async function makeRoom(storage: EmbeddedStorage, bytes: number, beforeMs: number): Promise<void> {
  const limitBytes = keptBytesOf(storage) - bytes;
  await dropStills(storage, () => keptBytesOf(storage) > limitBytes, isQuiet, beforeMs);
  storage.database.shrink();
}

/**
 * The stills whose pictures a message has yet to fetch. A message waits on the queue or, as a follow-up or a closer look
 * does, in its camera's state. That also names the still from before a parcel came.
 */
async function neededIdsOf(storage: EmbeddedStorage): Promise<Set<string>> {
  const states = storage.container(cameras);
  const stored = await Promise.all([...states.inReverse()].map(({ name }) => states.read(name)));
  const queued = JSON.stringify(storage.queue(QUEUES.deliveries).peekAll());
  return new Set([queued, ...stored.map((state) => String(state?.value))].flatMap(eventIdsIn));
}

/** Oldest first, each with its pictures and with the uploads that came before it. Returns the time of the last. */
async function dropStills(
  storage: EmbeddedStorage,
  isOver: () => boolean,
  mayGo: (event: EventSummary) => boolean,
  beforeMs = Infinity,
): Promise<number> {
  const neededIds = await neededIdsOf(storage);
  let [untilMs, count] = [-Infinity, 0];
  for (const blob of storage.container(events).inReverse()) {
    if (++count % BATCH_SIZE === 0) await pause();
    const event = summaryOf(blob, eventSummarySchema);
    if (!event || blob.writtenAtMs >= beforeMs || !mayGo(event) || neededIds.has(event.id)) continue;
    if (!isOver()) break;
    storage.database.change(
      storage.container(events).changeToDelete(blob.name),
      ...pictureNamesOf(event.id).map((name) => storage.container(pictures).changeToDelete(name)),
    );
    await deleteOlder(storage, inbox, blob.writtenAtMs + 1, isOver);
    untilMs = timeMsOfId(event.id);
  }
  return untilMs;
}

/** With `isOver`, one at a time and only while that holds. */
async function deleteOlder(
  storage: EmbeddedStorage,
  name: string,
  beforeMs: number,
  isOver?: () => boolean,
): Promise<void> {
  const container = storage.container(name);
  const changeToDelete = (blob: BlobFacts): Change => container.changeToDelete(blob.name);
  while (isOver?.() ?? true) {
    const old = container.writtenBefore(Math.min(beforeMs, Number.MAX_SAFE_INTEGER), isOver ? 1 : BATCH_SIZE);
    if (old.length === 0) return;
    storage.database.change(...old.map(changeToDelete));
    await pause();
  }
}
