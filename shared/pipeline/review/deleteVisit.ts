import pMap from 'p-map';
import type { Store } from '../../storage/store.js';
import { sha256 } from '../../util/hash.js';
import { updateCamera } from '../cameraState.js';
import type { Context } from '../services.js';
import { stopKeeping } from './keepVisit.js';
import type { WholeVisit } from './readVisit.js';

/** Removes a visit with its events, pictures and uploads. The record goes last, so that a failed try can be repeated. */
export async function deleteVisit(context: Context, visit: WholeVisit): Promise<void> {
  const [{ store }, { id, camera, stills }] = [context, visit];
  await pMap(stills, (eventId) => deleteStill(store, eventId), { concurrency: 8 });
  await updateCamera(store, camera, (state) => {
    const { memory, lastEventId = '' } = state;
    return {
      ...state,
      memory: { ...memory, visits: memory.visits.filter((other) => other.id !== id) },
      lastEventId: stills.includes(lastEventId) ? undefined : state.lastEventId,
    };
  });
  if (visit.isKept) await stopKeeping(context, visit);
  await store.visits.delete(id);
}

async function deleteStill(store: Store, eventId: string): Promise<void> {
  const upload = (await store.readEvent(eventId))?.upload;
  const inInbox = upload && (await store.inbox.read(upload.name));
  // A camera may have written another still under the same name since.
  if (inInbox && sha256(inInbox.value) === upload.sha256) await store.inbox.delete(upload.name);
  await store.pictures.delete(eventId);
  await store.deleteEvent(eventId);
}
