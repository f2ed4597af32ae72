import type { EventSummary } from '../../storage/formats.js';
import { timeMsOfId } from '../../storage/names.js';
import { everyPage } from '../../storage/storage.js';
import type { Store } from '../../storage/store.js';

/** Release 1 kept no visits. */
export const isAlertWithoutVisit = ({ alert, visit }: EventSummary): boolean => alert && visit === undefined;

/** When such alerts were raised, if any were. No later release adds to them, so all events are searched only once. */
export async function periodOfAlertsWithoutVisit(
  store: Store,
): Promise<{ fromMs: number; untilMs: number } | undefined> {
  const stored = await store.config.readAlertsWithoutVisit();
  if (stored) return stored.period;
  let period: { fromMs: number; untilMs: number } | undefined;
  // Events are listed newest first.
  for await (const events of everyPage((options) => store.listEvents(options)))
    for (const { id } of events.filter(isAlertWithoutVisit))
      period = { fromMs: timeMsOfId(id), untilMs: period?.untilMs ?? timeMsOfId(id) + 1 };
  await store.config.writeAlertsWithoutVisit({ version: 1, period });
  return period;
}
