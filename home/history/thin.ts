import { setImmediate as pause } from 'node:timers/promises';
import { summaryOf } from '../../shared/storage/documents.js';
import { eventSummarySchema, type StoredVisit, visitSummarySchema } from '../../shared/storage/formats.js';
import { CONTAINERS, eventIdsIn, timeMsOfId } from '../../shared/storage/names.js';
import type { Store } from '../../shared/storage/store.js';
import { sampleOf, unique } from '../../shared/util/lists.js';
import { MINUTE_MS } from '../../shared/util/time.js';
import type { EmbeddedStorage } from '../storage/embeddedStorage.js';
import { dropStill, neededIdsOf } from './dropStills.js';

/** A visit this short keeps every still, and a longer one at least so many. */
const WHOLE = { ms: 2 * MINUTE_MS, stills: 30 };
/** A visit lasts half an hour at most. Of 1080p stills, this is from fifty to some hundreds. */
const MOST_VISIT_BYTES = 40e6;
const SAMPLED_STILLS = 9;

/** Thins the long visits that have grown since this steady time. */
export async function thinVisits(storage: EmbeddedStorage, store: Store, sinceMs: number): Promise<void> {
  for (const blob of [...storage.container(CONTAINERS.visits).byAge(sinceMs)]) {
    const card = summaryOf(blob, visitSummarySchema);
    const visit = card && card.endMs - card.startMs > WHOLE.ms ? await store.visits.read(card.id) : undefined;
    if (visit) await thin(storage, store, visit);
  }
}

async function thin(storage: EmbeddedStorage, store: Store, visit: StoredVisit): Promise<void> {
  const sample = unique(await Promise.all(sampleOf(visit.stills, SAMPLED_STILLS).map((id) => store.readEvent(id))));
  const pictures = storage.container(CONTAINERS.pictures);
  const sizes = sample.map(({ id, upload }) => upload.bytes + (pictures.find(`${id}.plain.jpg`)?.bytes ?? 0));
  const mostStills = Math.max(WHOLE.stills, (MOST_VISIT_BYTES * sizes.length) / sizes.reduce((a, b) => a + b, 1));
  if (sizes.length === 0 || visit.stills.length <= mostStills) return;

  // Its arrivals and messages name the stills that show them.
  const shownIds = new Set([...eventIdsIn(JSON.stringify({ ...visit, stills: [] })), ...(await neededIdsOf(storage))]);
  const mayGo = (id: string): boolean => {
    const blob = shownIds.has(id) ? undefined : storage.container(CONTAINERS.events).find(`${id}.json`);
    return blob !== undefined && summaryOf(blob, eventSummarySchema)?.alert === false;
  };
  const dropped = leastMissed(visit.stills, visit.stills.length - mostStills, mayGo);
  for (const id of dropped) {
    await dropStill(storage, store, id);
    await pause();
  }
  if (dropped.size === 0) return;
  await store.visits.removeStills(visit.id, dropped);
  // Less room than this is soon filled by the visit's next stills.
  if (storage.database.freeBytes() > 1.25 * MOST_VISIT_BYTES) await storage.database.shrink();
}

/** Of stills in the order of time, takes again and again the one that leaves the shortest gap. The ends stay. */
function leastMissed(ids: readonly string[], count: number, mayGo: (id: string) => boolean): Set<string> {
  const left = ids.map((id) => ({ id, atMs: timeMsOfId(id), mayGo: mayGo(id) }));
  const taken = new Set<string>();
  while (taken.size < count) {
    const gapsMs = left.map((still, at) =>
      still.mayGo ? (left[at + 1]?.atMs ?? Infinity) - (left[at - 1]?.atMs ?? -Infinity) : Infinity,
    );
    const leastMs = Math.min(...gapsMs);
    if (leastMs === Infinity) break;
    for (const { id } of left.splice(gapsMs.indexOf(leastMs), 1)) taken.add(id);
  }
  return taken;
}
