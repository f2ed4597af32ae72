import pMap from 'p-map';
import type { Mark } from '../../scene/marks.js';
import { mergeVisits } from '../../scene/visit.js';
import type { CameraEvent, StoredVisit } from '../../storage/formats.js';
import type { Store } from '../../storage/store.js';
import { unique } from '../../util/lists.js';
import { readCameraState } from '../cameraState.js';

const READS_AT_ONCE = 16;

/** A visit's own record lags behind while it is under way, so its camera is asked too. */
export async function readVisit(
  store: Store,
  id: string,
): Promise<(StoredVisit & { readonly marks: readonly Mark[] }) | undefined> {
  const stored = await store.visits.read(id);
  if (!stored) return undefined;
  const { visits, marks } = (await readCameraState(store, stored.camera)).value.memory;
  const latest = visits.find((visit) => visit.id === id);
  return { ...stored, ...(latest && mergeVisits(stored, latest)), marks };
}

/** Leaves out those that have expired. */
export async function readEvents(store: Store, ids: readonly string[]): Promise<CameraEvent[]> {
  return unique(await pMap(ids, (id) => store.readEvent(id), { concurrency: READS_AT_ONCE }));
}
