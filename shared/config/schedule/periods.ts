import type { Period } from '../../domain/schedule.js';
import { field, list } from '../fields.js';
import { parseDays, parseWeekdays } from './days.js';
import { describeMoment, HOURS, OPEN_HOURS, parseHours } from './hours.js';
import { plainTimes } from './plainTimes.js';

const MAX_LENGTH = 10_000;
const HOURS_LAST = new RegExp(`(?:^|[\\s:])${HOURS}$`, 'i');
const HOURS_FIRST = new RegExp(`^${HOURS}(?=\\s)`, 'i');

const ONE_END_LAST = new RegExp(`${OPEN_HOURS}$`, 'i');

/** "after 22:00" lasts until midnight, and "before 6am" from then. */
function withBothEnds(text: string): string {
  const [whole = '', side = '', time = ''] = ONE_END_LAST.exec(text) ?? [];
  const days = text.slice(0, text.length - whole.length);
  // In "10pm until 6am" and "1h before sunset" the word has another part to play.
  if (!whole || (days.trim() !== '' && !parseDays(days.trim().replace(/ ?[-–] ?| to /g, '-')))) return text;
  return /after|from/i.test(side) ? `${days}${time}-24:00` : `${days}00:00-${time}`;
}

/** A period's days, and the two ends of its hours, each as it was typed. */
export function partsOf(text: string): { days: string; start?: string; end?: string } {
  const tidy = withBothEnds(plainTimes(text.replace(/\s+/g, ' ').trim()))
    .replace(/\bbetween (.+) and /i, '$1-')
    .replace(/ ?(?:->|[-‐‑‒–—−~〜→]) ?| (?:up to|to|until|['’]?till?|through|thru) /gi, '-')
    .replace(/\b(?:from|all day|or)\b ?/gi, '')
    .trim();
  const [hours = '', start, end] = HOURS_FIRST.exec(`${tidy} `) ?? HOURS_LAST.exec(tidy) ?? [];
  return { days: tidy.replace(hours, '').replace(/:$/, '').trim(), start, end };
}

/** Days, hours, or both in either order: `mon-fri 22:00-06:00`, `10pm-6am`, `2026-12-24..2026-12-26`, `FREQ=DAILY`. */
export function parsePeriod(text: string): Period | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const parts = partsOf(text);
  const days = parts.days ? parseDays(parts.days) : undefined;
  const hours = parts.start && parts.end ? parseHours(parts.start, parts.end) : undefined;
  const isWhole = Boolean(days) === Boolean(parts.days) && Boolean(hours) === Boolean(parts.start);
  return isWhole && (days || hours || /all day/i.test(text)) ? { days, hours } : undefined;
}

/**
 * A comma parts two periods if a space follows it or hours precede it. Otherwise it joins days, as in `mon,wed`, and
 * so it does in a list that ends with "and": `Mon, Wed and Fri`.
 */
export function splitPeriods(text: string): string[] {
  const pieces = text.split(
    /(?<!\s)\s*(?:,\s+|(?<=[:.]\d\d|\d\s?[ap]m),|(?<=\d|\d\s?[ap]m)(?<!between[^,]{1,12})\sand\s)/i,
  );
  return pieces.reduceRight<string[]>((later, piece) => {
    const [next = '', ...rest] = later;
    const { days, start } = partsOf(piece);
    const isBareDays = !start && !/all day/i.test(piece) && parseWeekdays(days);
    const isOneList = isBareDays && /\band\b|&/i.test(partsOf(next).days) && !/^or\s/i.test(next);
    return isOneList ? [`${piece},${next}`, ...rest] : [piece, ...later];
  }, []);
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
