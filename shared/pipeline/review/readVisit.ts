import pMap from 'p-map';
import type { Mark } from '../../scene/marks.js';
import { mergeVisits } from '../../rules/visit.js';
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
  const { memory, outbox } = (await readCameraState(store, stored.camera)).value;
  const unsaved = [...memory.visits, ...outbox.flatMap(({ visits = [] }) => visits)].filter((one) => one.id === id);
  // Stills may have moved from the camera to the record since that was read.
  const saved = unsaved.length > 0 ? await store.visits.read(id) : undefined;
  const whole = unsaved.reduce(mergeVisits, saved ? mergeVisits(stored, saved) : stored);
  return { ...stored, ...whole, marks: memory.marks, isKept: kept !== undefined };
}

/** Leaves out those that have expired. */
export async function readEvents(store: Store, ids: readonly string[]): Promise<CameraEvent[]> {
  return unique(await pMap(ids, (id) => store.readEvent(id), { concurrency: READS_AT_ONCE }));
}
