import pluralize from 'pluralize';
import { z } from 'zod';
import type { Keep } from '../../shared/config/settings.js';
import { Documents } from '../../shared/storage/documents.js';
import { CONTAINERS } from '../../shared/storage/names.js';
import { formatBytes, listOf, oneLine } from '../../shared/util/text.js';
import { DAY_MS, HOUR_MS } from '../../shared/util/time.js';
import type { EmbeddedStorage } from '../storage/embeddedStorage.js';
import { keptBytesOf } from './prune.js';

const PRUNED = 'pruned';

/** By camera, the time of the latest visit that has been dropped for room. */
const prunedSchema = z.object({ version: z.literal(1), untilMs: z.array(z.tuple([z.string(), z.number()])) });

const notesIn = (storage: EmbeddedStorage): Documents<z.infer<typeof prunedSchema>> =>
  new Documents(storage.container(CONTAINERS.config), prunedSchema, { onDamaged: () => Promise.resolve() });

export async function notePruned(storage: EmbeddedStorage, untilMs: ReadonlyMap<string, number>): Promise<void> {
  if (untilMs.size === 0) return;
  await notesIn(storage).update(PRUNED, (before) => ({
    version: 1,
    untilMs: [...new Map([...(before?.untilMs ?? []), ...untilMs])],
  }));
}

/** How far back the history really goes, for the page. */
export async function describeHistory(storage: EmbeddedStorage, { eventsDays }: Keep): Promise<string> {
  const heldMsOf = (container: string): number => {
    const [oldest] = storage.container(container).byAge();
    return oldest?.ageMs ?? 0;
  };
  const cutShort = ((await notesIn(storage).read(PRUNED))?.value.untilMs ?? [])
    .map(([camera, untilMs]) => ({ camera, heldMs: storage.clock.nowMs() - untilMs }))
    .filter(({ heldMs }) => heldMs < eventsDays * DAY_MS)
    .map(({ camera, heldMs }) => `${oneLine(camera, 60)} has only ${describeLength(heldMs)}`);
  return (
    `Watchpost holds ${describeLength(heldMsOf(CONTAINERS.events))} of history, and full-size stills of ` +
    `${describeLength(heldMsOf(CONTAINERS.inbox))}, in ${formatBytes(Math.max(0, keptBytesOf(storage)))}.` +
    (cutShort.length > 0 ? ` For lack of room, ${listOf(cutShort)}.` : '')
  );
}

function describeLength(lengthMs: number): string {
  if (lengthMs < HOUR_MS) return 'under an hour';
  const [unit, unitMs] = lengthMs < DAY_MS ? ['hour', HOUR_MS] : ['day', DAY_MS];
  return pluralize(unit, Math.round(lengthMs / unitMs), true);
}
