import { z } from 'zod';
import { DAY_MS } from '../util/time.js';
import type { EventSummary } from './formats.js';
import { eventPrefixOfDay } from './names.js';
import type { Store } from './store.js';

/** The listings of one search. Most pages need only the first, and a filter that matches nothing stops at the last. */
const LISTING_SIZES = [100, 1000, 1000, 1000, 1000, 1000];

/** Storage resumes a listing only at its own markers, so a cursor also says which events to pass over from there. */
export const cursorSchema = z.object({ prefix: z.string(), marker: z.string().optional(), afterId: z.string() });
export type Cursor = z.infer<typeof cursorSchema>;

export interface EventQuery {
  readonly matches: (event: EventSummary) => boolean;
  readonly period?: { readonly fromMs: number; readonly untilMs: number };
  readonly limit: number;
  readonly cursor?: Cursor;
}

/** Newest first. A page may be short, even empty, and still have a next one. */
export async function findEvents(store: Store, query: EventQuery): Promise<{ events: EventSummary[]; next?: Cursor }> {
  const { matches, period, limit } = query;
  const prefixes = period ? prefixesOf(period) : [''];
  const events: EventSummary[] = [];
  let cursor = query.cursor ?? { prefix: prefixes[0] ?? '', afterId: '' };

  for (const pageSize of LISTING_SIZES) {
    const { items, marker } = await store.listEvents({ ...cursor, pageSize });
    for (const event of items.filter(({ id }) => id > cursor.afterId)) {
      const atMs = Date.parse(event.at);
      if (period && atMs < period.fromMs) return { events };
      if ((period && atMs >= period.untilMs) || !matches(event)) continue;
      if (events.length === limit) return { events, next: { ...cursor, afterId: events.at(-1)?.id ?? '' } };
      events.push(event);
    }
    const prefix = marker ? cursor.prefix : prefixes[prefixes.indexOf(cursor.prefix) + 1];
    if (prefix === undefined) return { events };
    cursor = { ...cursor, prefix, marker };
    if (events.length === limit) break;
  }
  return { events, next: cursor };
}

/** The UTC days that a period touches, the latest first. */
function prefixesOf({ fromMs, untilMs }: NonNullable<EventQuery['period']>): string[] {
  const [first, last] = [Math.floor(fromMs / DAY_MS), Math.floor((untilMs - 1) / DAY_MS)];
  return Array.from({ length: last - first + 1 }, (_, index) => eventPrefixOfDay((last - index) * DAY_MS));
}
