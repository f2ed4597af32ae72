import { DateTime } from 'luxon';
import { getPosition, getTimes } from 'suncalc';
import { MINUTE_MS } from '../util/time.js';

export const MINUTES_A_DAY = 24 * 60;

/** Roughly when each comes, in minutes after midnight. */
export const SUN_EVENTS = { dawn: 330, sunrise: 360, sunset: 1080, dusk: 1110 };
/** How far the sun's times may stray from those before a period is taken to run into the next day. */
const SEASONAL_MINUTES = 180;

export interface Location {
  readonly latitude: number;
  readonly longitude: number;
}

/** A time of day: minutes after midnight or, given `sun`, after that. */
export interface Moment {
  readonly minutes: number;
  readonly sun?: keyof typeof SUN_EVENTS;
}

export interface Days {
  /** Takes a calendar date, as midnight UTC. */
  readonly has: (date: DateTime) => boolean;
  /** In words that read back to the same days. */
  readonly text: string;
  /** If they are days of the week: from 1 for Monday. */
  readonly weekdays?: readonly number[];
}

/** Some hours of some days. An end that is not after the start is on the next day. */
export interface Period {
  /** Absent for every day. */
  readonly days?: Days;
  /** Absent for all day. */
  readonly hours?: readonly [start: Moment, end: Moment];
}

/** "2026-06-16" */
export const localDateOf = (atMs: number, timezone: string): string =>
  DateTime.fromMillis(atMs, { zone: timezone }).toFormat('yyyy-MM-dd');

const ALL_DAY = [{ minutes: 0 }, { minutes: MINUTES_A_DAY }] as const;

/** Goes by the clock on the wall, so 22:00 is 22:00 in summer and in winter. */
export function isDuring(periods: readonly Period[], atMs: number, timezone: string, location?: Location): boolean {
  const { year, month, day, hour, minute } = DateTime.fromMillis(atMs, { zone: timezone });
  const today = DateTime.utc(year, month, day);
  const minutesAt = ({ minutes, sun }: Moment, daysOn: number): number =>
    daysOn * MINUTES_A_DAY +
    minutes +
    (sun && location ? sunMinutes(sun, today.plus({ days: daysOn }), timezone, location) : 0);
  const now = 60 * hour + minute;
  return periods.some(({ days, hours: [start, end] = ALL_DAY }) =>
    [0, -1, 1].some(
      (daysOn) =>
        now >= minutesAt(start, daysOn) &&
        now < minutesAt(end, daysOn + Number(isOvernight(start, end))) &&
        (days?.has(today.plus({ days: daysOn })) ?? true),
    ),
  );
}

/** "07:00 to sunrise" is empty on a summer's day, and does not turn into almost a whole one. */
function isOvernight(start: Moment, end: Moment): boolean {
  const usual = ({ minutes, sun }: Moment): number => minutes + (sun ? SUN_EVENTS[sun] : 0);
  return usual(end) <= usual(start) - (!start.sun === !end.sun ? 0 : SEASONAL_MINUTES);
}

/** By the wall clock, from the midnight that starts `date`. A polar day lasts 24 hours, and a polar night as long. */
function sunMinutes(
  sun: keyof typeof SUN_EVENTS,
  date: DateTime,
  zone: string,
  { latitude, longitude }: Location,
): number {
  const noon = date.setZone(zone, { keepLocalTime: true }).set({ hour: 12 });
  const times = getTimes(noon.toJSDate(), latitude, longitude);
  const isPolarDay = (): boolean => getPosition(times.solarNoon, latitude, longitude).altitude > 0;
  const halfDayMs = (Math.sign(SUN_EVENTS[sun] - MINUTES_A_DAY / 2) * MINUTES_A_DAY * MINUTE_MS) / 2;
  const atMs = times[sun]?.getTime() ?? times.solarNoon.getTime() + (isPolarDay() ? halfDayMs : 0);
  const wall = DateTime.fromMillis(atMs, { zone }).setZone('utc', { keepLocalTime: true });
  return Math.round(wall.diff(date).as('minutes'));
}
