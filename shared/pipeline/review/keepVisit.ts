import pMap from 'p-map';
import { SETTLED_AFTER_MS } from '../../rules/visit.js';
import type { KeepAgain, StoredVisit } from '../../storage/formats.js';
import type { Store } from '../../storage/store.js';
import { unique } from '../../util/lists.js';
import { readOriginal } from '../readOriginal.js';
import type { Context } from '../services.js';
import { readVisit } from './readVisit.js';

const STILLS_AT_ONCE = 8;

/** Saves a visit from expiry, with its stills as they were uploaded. The record goes last, so that a failed try shows. */
export async function keepVisit({ store, nowMs }: Context, visit: StoredVisit): Promise<void> {
  const done = (await store.kept.visits.read(visit.id))?.stills ?? [];
  const stills = stillsOf(visit).filter((id) => !done.includes(id));
  await pMap(stills, (id) => keepStill(store, id), { concurrency: STILLS_AT_ONCE });
  if (nowMs() < visit.endMs + SETTLED_AFTER_MS)
    await store.deliveries.add({ version: 1, keep: visit.id } satisfies KeepAgain, SETTLED_AFTER_MS);
  await store.kept.visits.merge(visit.camera, visit);
}

/** For a visit that was kept while it was under way. */
export async function keepRestOfVisit(context: Context, id: string): Promise<void> {
  const visit = await readVisit(context.store, id);
  if (visit?.isKept) await keepVisit(context, visit);
}

/** The visit then expires as any other, or is gone if its time is already up. */
export async function stopKeeping({ store: { kept } }: Context, visit: StoredVisit): Promise<void> {
  async function remove(id: string): Promise<void> {
    // The stills that show a parcel's place before, and its person, may be of another kept visit.
    const otherId = (await kept.events.read(id))?.value.visit ?? visit.id;
    if (otherId === visit.id || !(await kept.visits.read(otherId)))
      await Promise.all([kept.pictures.delete(id), kept.events.delete(id)]);
  }
  await pMap(stillsOf(visit), remove, { concurrency: STILLS_AT_ONCE });
  await kept.visits.delete(visit.id);
}

const stillsOf = ({ stills, arrivals }: StoredVisit): string[] =>
  unique([...stills, ...arrivals.flatMap(({ evidence }) => [evidence?.beforeId, evidence?.personId])]);

async function keepStill(store: Store, id: string): Promise<void> {
  const event = await store.readEvent(id);
  if (!event) return;
  const pictures = { plain: await store.readPlain(id), original: await readOriginal(store, event) };
  for (const kind of ['plain', 'original'] as const)
    if (pictures[kind]) await store.kept.pictures.write(id, kind, pictures[kind]);
  await store.kept.events.write(id, event);
}
