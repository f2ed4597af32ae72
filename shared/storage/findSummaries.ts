import { z } from 'zod';
import { DAY_MS } from '../util/time.js';
import type { ListOptions, Page } from './storage.js';
import { eventPrefixOfDay, timeMsOfId } from './names.js';

/** The listings of one search. Most pages need only the first, and a filter that matches nothing stops at the last. */
const LISTING_SIZES = [100, 1000, 1000, 1000, 1000, 1000];

/** Storage resumes a listing only at its own markers, so a cursor also says what to pass over from there. */
export const cursorSchema = z.object({ prefix: z.string(), marker: z.string().optional(), afterId: z.string() });
export type Cursor = z.infer<typeof cursorSchema>;

interface Query<T> {
  readonly matches: (summary: T) => boolean;
  readonly period?: { readonly fromMs: number; readonly untilMs: number };
  readonly limit: number;
  readonly cursor?: Cursor;
}

/** Searches events or visits, newest first. A page may be short, even empty, and still have a next one. */
export async function findSummaries<T extends { readonly id: string }>(
  list: (options: ListOptions) => Promise<Page<T>>,
  query: Query<T>,
): Promise<{ found: T[]; next?: Cursor }> {
  const { matches, period, limit } = query;
  const prefixes = period ? prefixesOf(period) : [''];
  const found: T[] = [];
  let cursor = query.cursor ?? { prefix: prefixes[0] ?? '', afterId: '' };

  for (const pageSize of LISTING_SIZES) {
    const { items, marker } = await list({ ...cursor, pageSize });
    for (const summary of items.filter(({ id }) => id > cursor.afterId)) {
      const atMs = timeMsOfId(summary.id);
      if (period && atMs < period.fromMs) return { found };
      if ((period && atMs >= period.untilMs) || !matches(summary)) continue;
      if (found.length === limit) return { found, next: { ...cursor, afterId: found.at(-1)?.id ?? '' } };
      found.push(summary);
    }
    const prefix = marker ? cursor.prefix : prefixes[prefixes.indexOf(cursor.prefix) + 1];
    if (prefix === undefined) return { found };
    cursor = { ...cursor, prefix, marker };
    if (found.length === limit) break;
  }
  return { found, next: cursor };
}

/** The UTC days that a period touches, the latest first. */
export function prefixesOf({ fromMs, untilMs }: NonNullable<Query<unknown>['period']>): string[] {
  const [first, last] = [Math.floor(fromMs / DAY_MS), Math.floor((untilMs - 1) / DAY_MS)];
  return Array.from({ length: last - first + 1 }, (_, index) => eventPrefixOfDay((last - index) * DAY_MS));
}
