import pMap from 'p-map';
import type { Mark } from '../../scene/marks.js';
import { mergeVisits } from '../../scene/visit.js';
import type { CameraEvent, StoredVisit } from '../../storage/formats.js';
import type { Store } from '../../storage/store.js';
import { unique } from '../../util/lists.js';
import { readCameraState } from '../cameraState.js';

const READS_AT_ONCE = 16;

export interface WholeVisit extends StoredVisit {
  /** Those of its camera. */
  readonly marks: readonly Mark[];
  readonly isKept: boolean;
}

/** A visit's own record lags behind while it is under way, so its camera is asked too. */
export async function readVisit(store: Store, id: string): Promise<WholeVisit | undefined> {
  const [expiring, kept] = await Promise.all([store.visits.read(id), store.kept.visits.read(id)]);
  const stored = expiring ?? kept;
  if (!stored) return undefined;
  const { visits, marks } = (await readCameraState(store, stored.camera)).value.memory;
  const latest = visits.find((visit) => visit.id === id);
  return { ...stored, ...(latest && mergeVisits(stored, latest)), marks, isKept: kept !== undefined };
}

/** Leaves out those that have expired. */
export async function readEvents(store: Store, ids: readonly string[]): Promise<CameraEvent[]> {
  return unique(await pMap(ids, (id) => store.readEvent(id), { concurrency: READS_AT_ONCE }));
}
