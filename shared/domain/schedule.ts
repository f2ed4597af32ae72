import { DateTime } from 'luxon';

export const MINUTES_A_DAY = 24 * 60;

/** Some hours of some days. An end that is not after the start is on the next day. */
export interface Period {
  /** Takes a calendar date, as midnight UTC. */
  readonly hasDay: (date: DateTime) => boolean;
  readonly startMinute: number;
  readonly endMinute: number;
}

/** Goes by the clock on the wall, so 22:00 is 22:00 in summer and in winter. */
export function isDuring(periods: readonly Period[], atMs: number, timezone: string): boolean {
  const { year, month, day, hour, minute } = DateTime.fromMillis(atMs, { zone: timezone });
  const today = DateTime.utc(year, month, day);
  const now = 60 * hour + minute;
  return periods.some(({ hasDay, startMinute, endMinute }) =>
    startMinute < endMinute
      ? now >= startMinute && now < endMinute && hasDay(today)
      : (now >= startMinute && hasDay(today)) || (now < endMinute && hasDay(today.minus({ days: 1 }))),
  );
}
