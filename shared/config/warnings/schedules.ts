// Schedules that have two readings. Each keeps the one that it has always had, and the warning spells out both.
import { isScalar, isSeq } from 'yaml';
import { MINUTES_A_DAY, type Period, SUN_EVENTS } from '../../domain/schedule.js';
import { ofWeekdays, WEEKDAYS } from '../schedule/days.js';
import { describeMoment, formatClock, isOfEitherHalf } from '../schedule/hours.js';
import { isAllDay, partsOf } from '../schedule/parts.js';
import { describePeriods, parsePeriod, splitPeriods } from '../schedule/periods.js';

const HALF_DAY_MINUTES = 12 * 60;
/** A business may be shut from 18:00 to 9, but hardly for longer. */
const LONGEST_NIGHT_MINUTES = 15 * 60;

/** What is doubtful in the node of a `schedule` or an `except`. */
export function doubtsOfSchedule(node: unknown): string[] {
  const items = (isSeq(node) ? node.items : [node]).filter(isScalar);
  const texts = items.map(({ value }) => String(value));
  // Inside [ ], YAML itself has cut the text at each comma.
  const isCut = isSeq(node) && node.flow && items.every(({ type }) => type === 'PLAIN');
  const lines = (isCut ? [texts.join(', ')] : texts).map((line) => (isCut ? texts : [line]).flatMap(splitPeriods));
  const all = lines.flat();
  const kinds = all
    .map((text) => parsePeriod(text) ?? {})
    .map(({ days, hours }: Period) => Number(!days) - Number(!hours));
  // Days on one line and hours on another look like one period too.
  const isSplit = kinds.includes(1) && kinds.includes(-1) && !kinds.includes(0);
  return [
    ...(isSplit ? [all] : lines).flatMap(doubtOfCommas),
    ...all.flatMap(doubtOfHalves),
    ...all.flatMap(doubtOfEnd),
  ];
}

/** In "Mon, Wed, Fri 08:00-17:00" the hours belong to Friday alone. */
function doubtOfCommas(texts: readonly string[]): string[] {
  const read = texts.flatMap((text) => parsePeriod(text) ?? []);
  const isHoursFirst = (index: number): boolean =>
    Boolean(read[index]?.hours) &&
    !texts[index]?.trim().startsWith(partsOf(texts[index] ?? '').days.slice(0, 2) || '\0');
  const meant = read.flatMap((period, index): Period[] => {
    const [earlier, later] = [read.slice(0, index), read.slice(index + 1)];
    if (!period.days) {
      const days = earlier.findLast((other) => other.days)?.days;
      // Bare hours beside bare days are lent to those days, and then stand for nothing by themselves.
      const isLent = [earlier.at(-1), days ? undefined : later[0]].some((other) => other && !other.hours);
      return isLent ? [] : [{ ...period, days }];
    }
    if (period.hours) return [period];
    const before = earlier.findLastIndex(({ hours }) => hours);
    const lender = isHoursFirst(before) ? read[before] : later.find(({ hours }) => hours);
    // "weekends, weekdays 22:00-06:00" would not be written so if it meant every night.
    const isWholeWeek =
      new Set([period, lender].flatMap((part) => part?.days?.weekdays ?? [])).size === WEEKDAYS.length;
    const isPlain = isAllDay(texts[index] ?? '') || (isWholeWeek && lender?.days);
    return [{ ...period, hours: isPlain ? undefined : lender?.hours }];
  });
  if (describePeriods(meant) === describePeriods(read)) return [];
  return [
    `"${texts.map((text) => text.trim()).join(', ')}" is read as ${describePeriods(read)}. If you mean that, write "${spell(read)}". For ${describePeriods(joined(meant))}, write "${spell(joined(meant))}".`,
  ];
}

/** "9:00-5:00" is read by the 24-hour clock, and so runs through the night. */
function doubtOfHalves(text: string): string[] {
  const { start = '', end = '' } = partsOf(text);
  const [from, to] = parsePeriod(text)?.hours?.map(({ minutes }) => minutes) ?? [];
  if (from === undefined || to === undefined || !isOfEitherHalf(start) || !isOfEitherHalf(end) || to >= from) return [];
  const span = (first: number, last: number): string => `${formatClock(first)}-${formatClock(last)}`;
  const evening = (from % HALF_DAY_MINUTES) + HALF_DAY_MINUTES;
  return [
    `"${start}-${end}" is read as ${span(from, to)}, into the next day. Write that, or ${span(from, to + HALF_DAY_MINUTES)} for the day, or ${span(evening, to)} for the night.`,
  ];
}

/** In "08:30-5:30" and "sunset to 11", the end is read as in the next morning. */
function doubtOfEnd(text: string): string[] {
  const { start = '', end = '' } = partsOf(text);
  const [from, to] = parsePeriod(text)?.hours ?? [];
  if (!from || !to || isOfEitherHalf(start) || !isOfEitherHalf(end)) return [];
  const early = from.minutes + (from.sun ? SUN_EVENTS[from.sun] : 0) - to.minutes;
  if (early <= 0 || MINUTES_A_DAY - early <= LONGEST_NIGHT_MINUTES) return [];
  const [read, other] = [to.minutes, to.minutes + HALF_DAY_MINUTES].map(formatClock);
  return [
    `"${start}-${end}" is read as ending at ${read} on the next day. Write ${read}, or ${other} for the same day.`,
  ];
}

/** Neighbours with the same hours become one period. */
function joined(periods: readonly Period[]): Period[] {
  return periods.reduce<Period[]>((done, { days, hours }) => {
    const last = done.at(-1);
    return last?.days?.weekdays && days?.weekdays && last.hours === hours
      ? [...done.slice(0, -1), { days: ofWeekdays([...last.days.weekdays, ...days.weekdays]), hours }]
      : [...done, { days, hours }];
  }, []);
}

/** With the days and the hours of each period, which leaves no doubt. */
function spell(periods: readonly Period[]): string {
  const short = (text = 'daily'): string =>
    text.includes('day') && text !== 'every day'
      ? text
          .replace(/\b([A-Z]..)[a-z]+/g, '$1')
          .replace(/ to /g, '-')
          .replace(/, | and /g, ',')
          .toLowerCase()
      : text;
  return periods
    .map(({ days, hours }) => `${short(days?.text)} ${hours?.map(describeMoment).join('-') ?? '00:00-24:00'}`)
    .join(', ');
}
