// Cuts the text of one period into its days and the two ends of its hours.
import { parseDays } from './days.js';
import { HOURS, isOfEitherHalf, MOMENT } from './hours.js';
import { halfOf, PART_OF_DAY, plainTimes } from './plainTimes.js';
import { type Rewrite, rewritten } from './rewrite.js';

const HOURS_LAST = new RegExp(`(?:^|[\\s:])${HOURS}$`, 'i');
const HOURS_FIRST = new RegExp(`^${HOURS}(?=\\s)`, 'i');
const ONE_END = new RegExp(`\\b(after|from|before|until|till?|up to) (${MOMENT})(?: onwards?)?(?= |$)`, 'i');
const ALL_DAY =
  /\ball day\b|(?<=^|[a-z] )(?<!\b(?:to|till?|until|before|after|from|and|through|thru) )24 ?(?:hours|hrs|h)$/i;
const NAMED_PART = new RegExp(`\\b(?:in the |at |over)?(${PART_OF_DAY})(?:s|ly)?\\b`, 'i');
const TIME_END = String.raw`(?<=\d[:.]\d\d|\d ?[ap]m)`;

/** Other words for the two ends, turned into "from" and "until". */
const ENDS: readonly Rewrite[] = [
  [/[()@]/g, () => ' '],
  [/ +/g, () => ' '],
  [/^ | $/g, () => ''],
  [/\b(?:up )?(?:untill?|till?)\b/gi, () => 'until'],
  [/\b(?:since|starting(?: at| from)?)\b/gi, () => 'from'],
  [/\bbetween (?:the hours of )?(.+?) (?:and|&) /gi, (start) => `${start}-`],
  [/\bbetween /gi, () => ''],
  [
    new RegExp(`(?<!\\d ?[hm][a-z]* ?)\\bafter (${MOMENT}) (?:before|until|to) (?=${MOMENT})`, 'gi'),
    (start) => `${start}-`,
  ],
  [new RegExp(`(?:\\bfrom |(?<=^| ))(${MOMENT})(?: onwards?| on$|\\+$)`, 'gi'), (start) => `from ${start}`],
  [new RegExp(String.raw`${TIME_END} ?(?:\/|\.{2,3}|=?>|to) ?(?=\d)`, 'gi'), () => '-'],
];

export interface Parts {
  readonly days: string;
  readonly start?: string;
  readonly end?: string;
  /** The days were given as nights. */
  readonly isNight?: boolean;
}

export const isAllDay = (text: string): boolean => ALL_DAY.test(text.trim());

export function partsOf(text: string): Parts {
  const plain = plainTimes(text.replace(/\s+/g, ' ').trim().replace(ALL_DAY, ''));
  const tidy = withBothEnds(rewritten(plain, ENDS))
    .replace(/ ?(?:-to-|->|--|[-‐‑‒–—−~〜→]) ?| (?:up to|to|['’]?until|through|thru) /gi, '-')
    .replace(/\b(?:from|all day|or)\b ?/gi, '')
    .trim();
  const [hours = '', start, end] = HOURS_FIRST.exec(`${tidy} `) ?? HOURS_LAST.exec(tidy) ?? [];
  return withPartOfDay({ days: tidy.replace(hours, '').replace(/:$/, '').trim(), start, end });
}

/** "after 22:00" lasts until midnight, and "before 6am" from then. */
function withBothEnds(text: string): string {
  const [whole = '', side = '', time = ''] = ONE_END.exec(text) ?? [];
  const days = text.replace(whole, '').trim();
  const bareDays = withoutPartOfDay(days).replace(/ ?[-–] ?| to /g, '-');
  // In "10pm until 6am" and "1h before sunset" the word has another part to play.
  if (!whole || (bareDays !== '' && !parseDays(bareDays))) return text;
  // "Evenings until 9" does not say when they begin.
  if (!/after|from/i.test(side)) return /afternoon|evening/i.test(days) ? text : `${days} 00:00-${time}`;
  return `${days} ${time}-24:00`;
}

/** "Every night" is every day, and "nights" says nothing of the days. */
const withoutPartOfDay = (days: string): string =>
  days
    .replace(NAMED_PART, '')
    .replace(/^(?:every|each|any) *$/i, 'daily')
    .trim();

/** In "weekday evenings 6-9", the word among the days says which half of the day the hours are in. */
function withPartOfDay({ days, start, end }: Parts): Parts {
  const [, part] = NAMED_PART.exec(days) ?? [];
  if (!part || !start || !end) return { days, start, end };
  const isOpen = isOfEitherHalf(start) && !/\d ?[ap]/i.test(end);
  return {
    days: withoutPartOfDay(days),
    start: isOpen ? start + halfOf(start, part) : start,
    end,
    isNight: /night/i.test(part),
  };
}
