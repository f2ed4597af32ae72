import { MINUTES_A_DAY, type Moment, type Period, SUN_EVENTS } from '../../domain/schedule.js';
import { MINUTE_MS, parseDurationMs } from '../../util/time.js';
import { plainTimes } from './plainTimes.js';

export const NOON = MINUTES_A_DAY / 2;
const SUN = `(?:${Object.keys(SUN_EVENTS).join('|')})`;
const SPAN = String.raw`(?:\d+(?:\.\d+)? ?(?:hours?|hrs?|h|minutes?|mins?|m) ?){1,2}`;
const CLOCK = String.raw`(?:noon|midday|midnight|\d{1,2}(?::\d\d:\d\d|[:.]\d\d[:.]59|[:.]?\d\d)?(?: ?[ap]\.?m?\.?)?)`;

export const MOMENT = String.raw`(?:${SUN}(?: ?[+-] ?${SPAN})?|${SPAN}(?:before|after) ${SUN}|${CLOCK})`;

/** Matches a start and an end, joined by a bare hyphen, as its two groups. */
export const HOURS = `(${MOMENT})-(${MOMENT})`;

/** Minutes after midnight, of "22:00", "8am", "8.30 p.m.", "0800", "22" or "noon". */
export function parseClock(text: string): number | undefined {
  const spelt = plainTimes(text)
    .toLowerCase()
    .replace(/^(?:(?:daily|every day) )?(?:at )?| (?:daily|every day)$/g, '')
    .replace(/^(noon|midday)$/, '12pm')
    .replace(/^midnight$/, '12am');
  const [, hours, minutes = '0', seconds = '0', half] =
    /^(\d{1,2})(?:[:.]?([0-5]\d)(?:[:.]([0-5]\d))?)?(?:\s*([ap])\.?m?\.?)?$/.exec(spelt) ?? [];
  const total = 60 * Number(hours) + Number(minutes);
  // So 23:59:59 is the end of the day.
  const rounding = Math.round(Number(seconds) / 60);
  if (!half) return total + rounding <= MINUTES_A_DAY ? total + rounding : undefined;
  return total < NOON + 60 ? (total % NOON) + (half === 'p' ? NOON : 0) + rounding : undefined;
}

/** An hour such as "9" or "9:30", which may be in either half of the day. "09:30" is not. */
export const isOfEitherHalf = (text: string): boolean => /^([1-9]|1[0-2])([:.]\d\d)?$/.test(text);

export function parseHours(startText: string, endText: string): Period['hours'] {
  const [start, end] = [parseMoment(startText), parseMoment(endText)];
  if (!start || !end) return undefined;
  // In "9-5pm" and "10pm-6", the open end is the reading that lies nearer to the other.
  const hasHalf = (text: string, { sun }: Moment): boolean => !sun && /[a-z]/i.test(text);
  const within12Hours = (minutes: number): number => (minutes + MINUTES_A_DAY) % NOON || NOON;
  const length = within12Hours(end.minutes - start.minutes);
  if (isOfEitherHalf(startText) && hasHalf(endText, end))
    return [{ minutes: (end.minutes - length + MINUTES_A_DAY) % MINUTES_A_DAY }, end];
  if (isOfEitherHalf(endText) && hasHalf(startText, start))
    return [start, { minutes: (start.minutes + length) % MINUTES_A_DAY }];
  return [start, end];
}

function parseMoment(text: string): Moment | undefined {
  const sun = new RegExp(SUN).exec(text.toLowerCase())?.[0] as Moment['sun'];
  if (!sun) {
    const minutes = parseClock(text);
    return minutes === undefined ? undefined : { minutes };
  }
  const span = text.replace(new RegExp(`${SUN}|before|after|[+-]`, 'gi'), '').trim();
  const minutes = Math.round((parseDurationMs(span || '0') ?? NaN) / MINUTE_MS);
  return minutes <= NOON ? { sun, minutes: /-|before/i.test(text) ? -minutes : minutes } : undefined;
}

export const formatClock = (minutes: number): string =>
  [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, '0')).join(':');

export function describeMoment({ minutes, sun }: Moment): string {
  if (!sun) return formatClock(minutes);
  return minutes === 0 ? sun : `${Math.abs(minutes)} min ${minutes < 0 ? 'before' : 'after'} ${sun}`;
}
