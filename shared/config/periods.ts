import { createRequire } from 'node:module';
import { DateTime } from 'luxon';
import { MINUTES_A_DAY, type Period } from '../domain/schedule.js';
import { field, list } from './fields.js';

const WEEKDAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];
const DAY_WORDS: Readonly<Record<string, string>> = {
  '': 'mon-sun',
  daily: 'mon-sun',
  weekdays: 'mon-fri',
  weekends: 'sat-sun',
};
const CLOCK = String.raw`\d{1,2}[:.]\d\d`;
const HOURS = new RegExp(String.raw`(?:^|\s)(${CLOCK})-(${CLOCK})$`);
const RULE_PART =
  /^(FREQ=(DAILY|WEEKLY|MONTHLY|YEARLY)|(INTERVAL|COUNT|UNTIL|WKST|BY(DAY|MONTH|MONTHDAY|YEARDAY|WEEKNO|SETPOS))=.+)$/;

/** Minutes after midnight. */
export function parseClock(text: string): number | undefined {
  const [, hours, minutes] = /^(\d{1,2})[:.]([0-5]\d)$/.exec(text) ?? [];
  const total = 60 * Number(hours) + Number(minutes);
  return total <= MINUTES_A_DAY ? total : undefined;
}

/** Days, hours, or days and then hours: `mon-fri 22:00-06:00`, `2026-12-24..2026-12-26`, `FREQ=MONTHLY;BYDAY=1MO`. */
export function parsePeriod(text: string): Period | undefined {
  const tidy = text
    .replace(/\s+/g, ' ')
    .replace(/ ?[-–—] ?| to /gi, '-')
    .trim();
  const [hours = '', start = '00:00', end = '24:00'] = HOURS.exec(tidy) ?? [];
  const days = tidy.slice(0, tidy.length - hours.length).trim();
  const hasDay = /freq=/i.test(days)
    ? parseRecurrence(days)
    : /^\d/.test(days)
      ? parseDates(days)
      : parseWeekdays(days);
  const [startMinute, endMinute] = [parseClock(start), parseClock(end)];
  return hasDay && startMinute !== undefined && endMinute !== undefined
    ? { hasDay, startMinute, endMinute }
    : undefined;
}

function parseWeekdays(text: string): Period['hasDay'] | undefined {
  const indexOf = (word: string): number =>
    word.length < 2 ? -1 : WEEKDAYS.findIndex((name) => name.startsWith(word));
  const days = new Set<number>();
  for (const part of text.toLowerCase().split(/[, ]/)) {
    const [first = -1, last = first, ...rest] = (Object.hasOwn(DAY_WORDS, part) ? (DAY_WORDS[part] ?? '') : part)
      .split('-')
      .map(indexOf);
    if (first < 0 || last < 0 || rest.length > 0 || (text && !part)) return undefined;
    for (let step = 0; step <= (last - first + 7) % 7; step++) days.add(((first + step) % 7) + 1);
  }
  return ({ weekday }) => days.has(weekday);
}

function parseDates(text: string): Period['hasDay'] | undefined {
  const [, from = '', to = from] = /^(\d{4}-\d\d-\d\d)(?:(?: ?\.\. ?|-)(\d{4}-\d\d-\d\d))?$/.exec(text) ?? [];
  const [first, last] = [DateTime.fromISO(from, { zone: 'utc' }), DateTime.fromISO(to, { zone: 'utc' })];
  return first.isValid && last.isValid && first <= last ? (date) => date >= first && date <= last : undefined;
}

/** An iCalendar rule for whole days, with optional DTSTART and EXDATE dates. */
function parseRecurrence(text: string): Period['hasDay'] | undefined {
  const lines = text.toUpperCase().split(' ');
  const rule = lines.find((line) => line.includes('FREQ='))?.replace(/^RRULE:|;$/g, '') ?? '';
  const datesOf = (name: string): string[] =>
    lines.flatMap((line) => new RegExp(`^${name}(?:;VALUE=DATE)?:(\\d{8}(?:,\\d{8})*)$`).exec(line)?.[1] ?? []);
  const [starts, exceptions] = [datesOf('DTSTART'), datesOf('EXDATE')];
  // The library passes over what it does not know, and a rule that counts needs a day to count from.
  const isClear = starts.length > 0 || (!/INTERVAL|COUNT/.test(rule) && /BY\w*DAY|DAILY/.test(rule));
  if (
    !isClear ||
    1 + starts.length + exceptions.length !== lines.length ||
    !rule.split(';').every((part) => RULE_PART.test(part))
  )
    return undefined;

  try {
    const rruleString = [
      `DTSTART;VALUE=DATE:${starts[0] ?? '20200101'}`,
      `RRULE:${rule}`,
      ...exceptions.map((dates) => `EXDATE;VALUE=DATE:${dates}`),
    ];
    // The library is slow to load, and few schedules need it.
    const { RRuleTemporal } = createRequire(import.meta.url)('rrule-temporal') as typeof import('rrule-temporal');
    const recurrence = new RRuleTemporal({ rruleString: rruleString.join('\n') });
    const hasDay: Period['hasDay'] = (date) =>
      recurrence.between(date.toJSDate(), date.endOf('day').toJSDate(), true).length > 0;
    // A rule that cannot be worked out must fail now, and not on a picture.
    hasDay(DateTime.utc().startOf('day'));
    return hasDay;
  } catch {
    return undefined;
  }
}

const period = field(
  'days and hours such as "mon-fri 22:00-06:00", a date such as 2026-12-25, or an RRULE for whole days',
  parsePeriod,
);

/** A comma parts two periods if a space follows it or hours precede it. Otherwise it joins days, as in `mon,wed`. */
export const splitPeriods = (text: string): string[] => text.split(/,\s+|(?<=[:.]\d\d),/);
export const periods = list(period, splitPeriods);
