import { DateTime } from 'luxon';
import type { z } from 'zod';
import { block } from '../config/block.js';
import { field, flag, name, wholeNumber } from '../config/fields.js';
import { isWanted } from '../domain/labels.js';
import type { Context } from '../pipeline/services.js';
import { type Cursor, cursorSchema, findEvents } from '../storage/findEvents.js';
import type { EventSummary } from '../storage/formats.js';
import { isSameName } from '../util/names.js';

export const searchSchema = block({
  camera: name.optional(),
  label: name.optional(),
  day: field('a date such as 2026-06-16', (text) =>
    /^\d{4}-\d\d-\d\d$/.test(text) && DateTime.fromISO(text).isValid ? text : undefined,
  ).optional(),
  alert: flag.optional(),
  unchanged: flag.default(false),
  limit: wholeNumber(1, 200).prefault('24'),
  cursor: field('the "next" of an earlier page', decodeCursor).optional(),
});

export interface Found {
  readonly events: readonly EventSummary[];
  /** The cursor of the next page. */
  readonly next?: string;
}

export async function search({ store, setups, log }: Context, query: z.output<typeof searchSchema>): Promise<Found> {
  const { camera, label, day, alert, unchanged, limit, cursor } = query;
  const start = day && DateTime.fromISO(day, { zone: (await setups.current(log)).timezone });
  const { events, next } = await findEvents(store, {
    limit,
    cursor,
    period: start ? { fromMs: start.toMillis(), untilMs: start.plus({ days: 1 }).toMillis() } : undefined,
    matches: (event) =>
      (unchanged || event.outcome !== 'unchanged') &&
      (alert === undefined || event.alert === alert) &&
      (camera === undefined || isSameName(event.camera, camera)) &&
      (label === undefined || event.labels.some((found) => isWanted(found, [label.toLowerCase()]))),
  });
  return { events, next: next && Buffer.from(JSON.stringify(next)).toString('base64url') };
}

function decodeCursor(text: string): Cursor | undefined {
  try {
    return cursorSchema.parse(JSON.parse(Buffer.from(text, 'base64url').toString()));
  } catch {
    return undefined;
  }
}
