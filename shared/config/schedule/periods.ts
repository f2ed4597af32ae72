import type { Period } from '../../domain/schedule.js';
import { field, list } from '../fields.js';
import { parseDays, parseWeekdays, WEEKDAYS } from './days.js';
import { describeMoment, NOON, parseHours } from './hours.js';
import { isAllDay, partsOf } from './parts.js';

const MAX_LENGTH = 10_000;

/** Days, hours, or both in either order: `mon-fri 22:00-06:00`, `10pm-6am`, `2026-12-24..2026-12-26`, `FREQ=DAILY`. */
export function parsePeriod(text: string): Period | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const parts = partsOf(text);
  const days = parts.days ? parseDays(parts.days) : undefined;
  const hours = parts.start && parts.end ? parseHours(parts.start, parts.end) : undefined;
  const isWhole = Boolean(days) === Boolean(parts.days) && Boolean(hours) === Boolean(parts.start);
  // "Friday night 1am-5am" may be on Friday or on Saturday.
  const isDayUnclear =
    parts.isNight &&
    days &&
    days.weekdays?.length !== WEEKDAYS.length &&
    !hours?.[0].sun &&
    Number(hours?.[0].minutes) < NOON;
  return isWhole && !isDayUnclear && (days || hours || isAllDay(text)) ? { days, hours } : undefined;
}

/**
 * A comma parts two periods if a space follows it or hours precede it. Otherwise it joins days, as in `mon,wed`, and
 * so it does in a list that ends with "and": `Mon, Wed and Fri`.
 */
export function splitPeriods(text: string): string[] {
  const pieces = text.split(
    /(?<!\s)\s*(?:,\s+|(?<=[:.]\d\d|\d\s?[ap]m),|(?<=\d|\d\s?[ap]m)(?<!between (?:the hours of )?[^,]{1,11})\sand\s)/i,
  );
  const all = pieces.reduceRight<string[]>((later, piece) => {
    const [next = '', ...rest] = later;
    const { days, start } = partsOf(piece);
    const isBareDays = !start && !isAllDay(piece) && parseWeekdays(days);
    const isOneList = isBareDays && /\band\b|&/i.test(partsOf(next).days) && !/^or\s/i.test(next);
    return isOneList ? [`${piece},${next}`, ...rest] : [piece, ...later];
  }, []);
  return all.flatMap(splitFurther);
}

/** These signs also stand within a period, as in `sat & sun` and in an RRULE. So they part only what is not one. */
function splitFurther(text: string): string[] {
  if (text.length > MAX_LENGTH || parsePeriod(text)) return [text];
  const ways = [/[;\n]/, /[;\n&]| or /i].map((sign) => text.split(sign).filter((part) => part.trim()));
  return ways.find((parts) => parts.length > 0 && parts.every(parsePeriod)) ?? [text];
}

/** In words that `periods` reads back to the same times. */
export const describePeriods = (all: readonly Period[]): string =>
  all
    .map(({ days, hours }) => `${days?.text ?? 'every day'} ${hours?.map(describeMoment).join(' to ') ?? 'all day'}`)
    .join(', or ');

const period = field(
  'days and hours such as "mon-fri 22:00-06:00" or "sunset-sunrise", a date such as 2026-12-25, or an RRULE for whole days',
  parsePeriod,
);

export const periods = list(period, splitPeriods);
