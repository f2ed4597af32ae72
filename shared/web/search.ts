import { DateTime } from 'luxon';
import type { z } from 'zod';
import { block } from '../config/block.js';
import { field, flag, name, wholeNumber } from '../config/fields.js';
import { isWanted } from '../domain/labels.js';
import { isAlertWithoutVisit, periodOfAlertsWithoutVisit } from '../pipeline/review/alertsWithoutVisit.js';
import type { Context } from '../pipeline/services.js';
import type { ListOptions, Page } from '../storage/storage.js';
import { type Cursor, cursorSchema, findSummaries } from '../storage/findSummaries.js';
import type { EventSummary, VisitSummary } from '../storage/formats.js';
import { isSameName } from '../util/names.js';

export const searchSchema = block({
  camera: name.optional(),
  label: name.optional(),
  day: field('a date such as 2026-06-16', (text) =>
    /^\d{4}-\d\d-\d\d$/.test(text) && DateTime.fromISO(text).isValid ? text : undefined,
  ).optional(),
  alert: flag.optional(),
  unchanged: flag.default(false),
  kept: flag.default(false),
  limit: wholeNumber(1, 200).prefault('24'),
  cursor: field('the "next" of an earlier page', decodeCursor).optional(),
});

export type Search = z.output<typeof searchSchema>;

export interface Found<T> {
  readonly found: readonly T[];
  /** The cursor of the next page. */
  readonly next?: string;
}

export function searchEvents(context: Context, query: Search): Promise<Found<EventSummary>> {
  return search(
    context,
    query,
    (options) => context.store.listEvents(options),
    (event) => (query.unchanged || event.outcome !== 'unchanged' ? event.labels : undefined),
  );
}

export function searchVisits(context: Context, query: Search): Promise<Found<VisitSummary>> {
  return search(
    context,
    query,
    (options) => (query.kept ? context.store.kept.visits.list(options) : context.store.listVisits(options)),
    ({ sightings }) => sightings.map(({ label }) => label),
  );
}

/** The alerts of release 1, which kept no visits. */
export async function searchAlertsWithoutVisit(context: Context, query: Search): Promise<Found<EventSummary>> {
  const period = query.kept ? undefined : await periodOfAlertsWithoutVisit(context.store);
  if (!period) return { found: [] };
  const labelsOf = (event: EventSummary): string[] | undefined =>
    isAlertWithoutVisit(event) ? event.sightings.map(({ label }) => label) : undefined;
  return search(
    context,
    { ...query, cursor: undefined },
    (options) => context.store.listEvents(options),
    labelsOf,
    period,
  );
}

export function periodOf(day: string, timezone: string): { fromMs: number; untilMs: number } {
  const start = DateTime.fromISO(day, { zone: timezone });
  return { fromMs: start.toMillis(), untilMs: start.plus({ days: 1 }).toMillis() };
}

/** `labelsOf` returns nothing for a summary that is to be left out. `period` applies unless a day is asked for. */
async function search<T extends Pick<EventSummary, 'id' | 'camera' | 'alert'>>(
  { setups, log }: Context,
  { camera, label, day, alert, limit, cursor }: Search,
  list: (options: ListOptions) => Promise<Page<T>>,
  labelsOf: (summary: T) => readonly string[] | undefined,
  period?: ReturnType<typeof periodOf>,
): Promise<Found<T>> {
  const hasLabel = (labels?: readonly string[]): boolean =>
    labels !== undefined && (label === undefined || labels.some((one) => isWanted(one, [label.toLowerCase()])));
  const { found, next } = await findSummaries(list, {
    limit,
    cursor,
    period: day ? periodOf(day, (await setups.current(log)).timezone) : period,
    matches: (summary) =>
      (alert === undefined || summary.alert === alert) &&
      (camera === undefined || isSameName(summary.camera, camera)) &&
      hasLabel(labelsOf(summary)),
  });
  return { found, next: next && Buffer.from(JSON.stringify(next)).toString('base64url') };
}

function decodeCursor(text: string): Cursor | undefined {
  try {
    return cursorSchema.parse(JSON.parse(Buffer.from(text, 'base64url').toString()));
  } catch {
    return undefined;
  }
}
