import { createRequire } from 'node:module';
import { DateTime } from 'luxon';
import type { Days } from '../../domain/schedule.js';

const RULE_PART =
  /^(FREQ=(DAILY|WEEKLY|MONTHLY|YEARLY)|(INTERVAL|COUNT|UNTIL|WKST|BY(DAY|MONTH|MONTHDAY|YEARDAY|WEEKNO|SETPOS))=.+)$/;

/** An iCalendar rule for whole days, with optional DTSTART and EXDATE dates. */
export function parseRecurrence(text: string): Days['has'] | undefined {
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
    const hasDay: Days['has'] = (date) =>
      recurrence.between(date.toJSDate(), date.endOf('day').toJSDate(), true).length > 0;
    // A rule that cannot be worked out must fail now, and not on a picture.
    hasDay(DateTime.utc().startOf('day'));
    return hasDay;
  } catch {
    return undefined;
  }
}
