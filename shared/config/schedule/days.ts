import { DateTime } from 'luxon';
import type { Days } from '../../domain/schedule.js';
import { capitalise, listOf } from '../../util/text.js';
import { parseRecurrence } from './recurrence.js';

export const WEEKDAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];
const DAY_WORDS: readonly (readonly [RegExp, string])[] = [
  [/\bm-f\b/g, 'mon-fri'],
  [
    /\b(daily|nightly|always|24[/x]7|all the time|(at )?any ?time|(every|each|any) ?(day|night)|all week)\b/g,
    'mon-sun',
  ],
  [/\b(week|work) ?days?\b/g, 'mon-fri'],
  [/\bweek[ -]?ends?\b/g, 'sat-sun'],
  [/\b(every|each|on|at|the|and)\b|[&+/.]/g, ' '],
];

/** Days of the week, a date, a span of dates, or an iCalendar rule. Ranges are written with a bare hyphen. */
export function parseDays(text: string): Days | undefined {
  if (!/freq=/i.test(text)) return /^\d{4}/.test(text) ? parseDates(text) : parseWeekdays(text);
  const has = parseRecurrence(text);
  return has && { has, text: text.toUpperCase() };
}

export function parseWeekdays(text: string): Days | undefined {
  const indexOf = (word: string): number =>
    word.length < 2 ? -1 : WEEKDAYS.findIndex((name) => `${name}s`.startsWith(word.replace(/^weds$/, 'wed')));
  const plain = DAY_WORDS.reduce((words, [pattern, meaning]) => words.replace(pattern, meaning), text.toLowerCase());
  const days: number[] = [];
  for (const part of plain.replace(/ *- */g, '-').match(/[^, ]+/g) ?? []) {
    const [first = -1, last = first, ...rest] = part.split('-').map(indexOf);
    if (first < 0 || last < 0 || rest.length > 0) return undefined;
    for (let step = 0; step <= (last - first + 7) % 7; step++) days.push(((first + step) % 7) + 1);
  }
  return days.length > 0 ? ofWeekdays(days) : undefined;
}

export function ofWeekdays(days: readonly number[]): Days {
  const weekdays = [...new Set(days)].sort();
  const nameOf = (digit = ''): string => capitalise(WEEKDAYS[Number(digit) - 1] ?? '');
  const runs =
    WEEKDAYS.map((_, index) => (weekdays.includes(index + 1) ? index + 1 : ' '))
      .join('')
      .match(/\d{3,}|\d/g) ?? [];
  const names = runs.map((run) => (run.length > 1 ? `${nameOf(run[0])} to ${nameOf(run.at(-1))}` : nameOf(run)));
  const text = weekdays.length === WEEKDAYS.length ? 'every day' : listOf(names);
  return { has: ({ weekday }) => weekdays.includes(weekday), text, weekdays };
}

function parseDates(text: string): Days | undefined {
  const [, from = '', to = from] = /^(\d{4}-\d\d-\d\d)(?:(?: ?\.\. ?|-)(\d{4}-\d\d-\d\d))?$/.exec(text) ?? [];
  const [first, last] = [DateTime.fromISO(from, { zone: 'utc' }), DateTime.fromISO(to, { zone: 'utc' })];
  if (!first.isValid || !last.isValid || first > last) return undefined;
  return { has: (date) => date >= first && date <= last, text: from === to ? from : `${from} to ${to}` };
}
