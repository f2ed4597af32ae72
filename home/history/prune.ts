import { setImmediate as pause } from 'node:timers/promises';
import type { Mailbox } from '../../local/inbox/mailbox.js';
import type { Keep } from '../../shared/config/settings.js';
import { summaryOf } from '../../shared/storage/documents.js';
import { type EventSummary, eventSummarySchema, visitSummarySchema } from '../../shared/storage/formats.js';
import { cameraOf, CONTAINERS, timeMsOfId } from '../../shared/storage/names.js';
import type { Store } from '../../shared/storage/store.js';
import { foldName } from '../../shared/util/names.js';
import { DAY_MS } from '../../shared/util/time.js';
import type { Change } from '../storage/database.js';
import type { EmbeddedStorage } from '../storage/embeddedStorage.js';
import { dropStill, neededIdsOf } from './dropStills.js';

/** Stills are analysed as usual between batches of this many rows. */
const BATCH_SIZE = 100;
const { inbox, events, visits, pictures, receipts, failures, cameras, config } = CONTAINERS;

/** As Azure's lifecycle rules do, but by the time that Watchpost has run. */
export async function expire(storage: EmbeddedStorage, keep: Keep): Promise<void> {
  for (const name of [inbox, events, visits, pictures, receipts, failures]) {
    const [container, batch]: [ReturnType<typeof storage.container>, Change[]] = [storage.container(name), []];
    for await (const blob of paced(container.byAge())) {
      if (blob.ageMs <= DAY_MS * (name === inbox ? keep.uploadsDays : keep.eventsDays)) break;
      if (batch.push(container.changeToDelete(blob.name)) === BATCH_SIZE) storage.database.change(...batch.splice(0));
    }
    storage.database.change(...batch);
  }
  await storage.database.shrink();
}

/** A file's time is by the wall clock, so mail ages by a note that the store takes when it first sees the file. */
export async function expireMail(storage: EmbeddedStorage, mailbox: Mailbox, keep: Keep): Promise<void> {
  const notes = storage.container('mail');
  const due = [...notes.byAge()].filter(({ ageMs }) => ageMs > keep.eventsDays * DAY_MS).map(({ name }) => name);
  await mailbox.expire(async (key) => {
    await notes.write(key, Buffer.alloc(0), 'text/plain', { ifUnchanged: { etag: undefined } });
    return due.includes(key);
  });
  storage.database.change(...due.map((key) => notes.changeToDelete(key)));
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

/** Something that can be dropped. Its bytes may be shared with another's, so they are an estimate. */
interface Item {
  readonly camera: string;
  readonly bytes: number;
  readonly drop: () => unknown;
}

/**
 * Drops history until the rest fits. The cameras that take most lose first, each its oldest: quiet stills, then uploads,
 * then the other stills of visits, and alerts last. Returns, by camera, the time of the last alert or best still that went.
 */
export async function fitInto(
  storage: EmbeddedStorage,
  store: Store,
  limitBytes: number,
): Promise<Map<string, number>> {
  const neededIds = await neededIdsOf(storage);
  const startMs = storage.clock.steadyMs() + storage.clock.offsetMs;
  const lostUntilMs = new Map<string, number>();
  // A visit's card shows its best still, whose upload is filed with its first.
  const cards = new Map<string, string>();
  for await (const blob of paced(storage.container(visits).inReverse())) {
    const card = summaryOf(blob, visitSummarySchema);
    if (card) cards.set(card.bestStill, card.id);
  }
  const firstIds = new Set(cards.values());
  const isTelling = ({ id, alert }: EventSummary): boolean => alert || cards.has(id) || firstIds.has(id);

  async function dropEvent(event: EventSummary): Promise<void> {
    await dropStill(storage, store, event.id);
    const visitId = cards.get(event.id);
    if (visitId !== undefined) await store.visits.delete(visitId);
    if (isTelling(event)) lostUntilMs.set(event.camera, timeMsOfId(event.id));
  }
  async function* stills(mayGo: (event: EventSummary) => boolean): AsyncIterable<Item> {
    for await (const blob of paced(storage.container(events).inReverse())) {
      const event = summaryOf(blob, eventSummarySchema);
      if (!event || !mayGo(event) || neededIds.has(event.id) || blob.writtenAtMs > startMs) continue;
      const bytes = blob.bytes + storage.container(pictures).totalBytes(event.id);
      yield { camera: foldName(event.camera), bytes, drop: () => dropEvent(event) };
    }
  }
  // An alert has its own copy of its upload, and the other stills of a visit have a small one.
  async function* uploads(): AsyncIterable<Item> {
    for await (const { name, bytes } of paced(storage.container(inbox).byAge()))
      yield { camera: foldName(cameraOf(name)), bytes, drop: () => store.inbox.delete(name) };
  }
  const tiers = [
    () => stills((event) => !event.alert && event.visit === undefined),
    uploads,
    () => stills((event) => !isTelling(event)),
    () => stills(() => true),
  ];

  // One round is enough, unless a camera has less to give than was thought. Stills that come meanwhile wait for the next call.
  for (let isShort = true; isShort && keptBytesOf(storage) > limitBytes;) {
    let hasDropped = false;
    const owed = sharesOf(keptBytesOf(storage) - limitBytes, await bytesByCamera([uploads(), stills(() => true)]));
    for (const tier of tiers) {
      for await (const { camera, drop } of owed.size > 0 ? tier() : []) {
        const owedBytes = owed.get(camera);
        if (owedBytes === undefined) continue;
        const usedBytes = storage.database.usedBytes();
        await drop();
        hasDropped = true;
        const leftBytes = owedBytes - (usedBytes - storage.database.usedBytes());
        if (leftBytes > 0) owed.set(camera, leftBytes);
        else if (owed.delete(camera) && owed.size === 0) break;
        await pause();
      }
    }
    isShort = hasDropped && owed.size > 0;
  }
  await storage.database.shrink();
  return lostUntilMs;
}

async function bytesByCamera(lists: readonly AsyncIterable<Item>[]): Promise<Map<string, number>> {
  const totals = new Map<string, number>();
  for (const items of lists)
    for await (const { camera, bytes } of items) totals.set(camera, (totals.get(camera) ?? 0) + bytes);
  return totals;
}

/** What each camera must free, so that those above one level come down to it: max-min fairness. */
function sharesOf(excessBytes: number, totals: ReadonlyMap<string, number>): Map<string, number> {
  let sumBytes = 0;
  const levels = [...totals.values()]
    .sort((a, b) => b - a)
    .map((bytes, at) => ((sumBytes += bytes) - excessBytes) / (at + 1));
  const levelBytes = Math.max(...levels);
  return new Map([...totals].flatMap(([camera, bytes]) => (bytes > levelBytes ? [[camera, bytes - levelBytes]] : [])));
}

async function* paced<T>(items: Iterable<T>): AsyncIterable<T> {
  let count = 0;
  for (const item of items) {
    if (++count % BATCH_SIZE === 0) await pause();
    yield item;
  }
}
