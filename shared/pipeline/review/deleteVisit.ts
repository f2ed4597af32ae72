import pMap from 'p-map';
import type { Visit } from '../../rules/visit.js';
import { withoutVisit } from '../../rules/waiting.js';
import type { CameraEvent, CameraState } from '../../storage/formats.js';
import type { Store } from '../../storage/store.js';
import { sha256 } from '../../util/hash.js';
import { unique } from '../../util/lists.js';
import { updateCamera } from '../cameraState.js';
import type { Context } from '../services.js';
import { stopKeeping } from './keepVisit.js';
import { DATA_FOLDER_VARIABLE, deleteLocalCopies } from './localCopies.js';
import { readEvents, type WholeVisit } from './readVisit.js';

/** Removes a visit with its events, pictures and uploads. The record goes last, so that a failed try can be repeated. */
export async function deleteVisit(context: Context, visit: WholeVisit): Promise<void> {
  const [{ store, environment }, { id, camera }] = [context, visit];
  await store.visits.merge(camera, visit);
  // The camera goes first, so that a visit under way gains no more stills.
  let stills = visit.stills;
  await updateCamera(store, camera, (state) => {
    const accounts = [...state.memory.visits, ...state.outbox.flatMap(({ visits = [] }) => visits)];
    stills = unique([...stills, ...accounts.filter((one) => one.id === id).flatMap((one) => one.stills)]);
    return without(state, { id, stills });
  });
  // The still from before a parcel may be of an earlier visit.
  const events = (await readEvents(store, stills)).filter((event) => (event.visit ?? id) === id);
  const dataFolder = environment[DATA_FOLDER_VARIABLE];
  if (dataFolder) await deleteLocalCopies(dataFolder, events);
  await pMap(events, (event) => deleteStill(store, event), { concurrency: 8 });
  if (visit.isKept) await stopKeeping(context, visit);
  await store.visits.delete(id);
}

function without(state: CameraState, { id, stills }: Pick<Visit, 'id' | 'stills'>): CameraState {
  const { memory, outbox, lastEventId = '' } = state;
  return {
    ...state,
    memory: {
      ...memory,
      visits: memory.visits.map((one) => (one.id === id ? { ...one, stills: [], isDeleted: true } : one)),
      waiting: withoutVisit(memory.waiting, id),
    },
    outbox: outbox.map((entry) => ({
      ...entry,
      event: entry.event?.visit === id ? undefined : entry.event,
      visits: entry.visits?.filter((one) => one.id !== id),
    })),
    lastEventId: stills.includes(lastEventId) ? undefined : state.lastEventId,
  };
}

async function deleteStill(store: Store, { id, upload }: CameraEvent): Promise<void> {
  const inInbox = await store.inbox.read(upload.name);
  // A camera may have written another still under the same name since.
  if (inInbox && sha256(inInbox.value) === upload.sha256) await store.inbox.delete(upload.name);
  await store.pictures.delete(id);
  await store.deleteEvent(id);
}
