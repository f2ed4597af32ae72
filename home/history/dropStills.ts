import { CONTAINERS, eventIdsIn, QUEUES } from '../../shared/storage/names.js';
import { pictureNamesOf } from '../../shared/storage/pictureStore.js';
import type { Store } from '../../shared/storage/store.js';
import type { EmbeddedStorage } from '../storage/embeddedStorage.js';

const { inbox, events, pictures, cameras } = CONTAINERS;

/**
 * The stills whose pictures a message has yet to fetch. A message waits on the queue or, as a follow-up or a closer look
 * does, in its camera's state. That also names the still from before a parcel came.
 */
export async function neededIdsOf(storage: EmbeddedStorage): Promise<Set<string>> {
  const states = storage.container(cameras);
  const stored = await Promise.all([...states.inReverse()].map(({ name }) => states.read(name)));
  const queued = JSON.stringify(storage.queue(QUEUES.deliveries).peekAll());
  return new Set([queued, ...stored.map((state) => String(state?.value))].flatMap(eventIdsIn));
}

/** Deletes a still's event, pictures and upload, in one transaction. */
export async function dropStill(storage: EmbeddedStorage, store: Store, id: string): Promise<void> {
  const [event, record] = [await store.readEvent(id), storage.container(events).find(`${id}.json`)];
  const upload = event && storage.container(inbox).find(event.upload.name);
  // A camera may have written another still under the same name since.
  const isOwn = upload && upload.writtenAtMs <= (record?.writtenAtMs ?? 0) && upload.bytes === event.upload.bytes;
  storage.database.change(
    storage.container(events).changeToDelete(`${id}.json`),
    ...pictureNamesOf(id).map((name) => storage.container(pictures).changeToDelete(name)),
    ...(isOwn ? [storage.container(inbox).changeToDelete(upload.name)] : []),
  );
}
