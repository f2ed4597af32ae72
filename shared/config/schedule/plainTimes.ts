// The many ways in which people write a time of day, turned into the few that hours.ts reads.
import { type Rewrite, rewritten } from './rewrite.js';
import { SPOKEN_TIMES } from './spokenTimes.js';

const SUN = '(?:dawn|dusk|sunrise|sunset)';
/** In "1h before sunset" and "sunset+1h", the hours are no time of day. No such span is as long as in "sunset-22h". */
const NOT_AFTER_SUN = String.raw`(?:(?<!${SUN} ?[+-] ?)|(?=(?:1[3-9]|2\d) ?[hu:]))(?<![\d.])`;
const NOT_BEFORE_SUN = String.raw`(?! ?(?:\d+ ?m\w* ?)?(?:before|after) ${SUN})`;
const HALF = String.raw`[ap]\.?m\b\.?`;

export const PART_OF_DAY = 'morning|afternoon|evening|night';

/** At night, 2 is before dawn and 10 is after dusk. */
export function halfOf(time: string, partOfDay: string): 'am' | 'pm' {
  const isSmallHour = /^(12|0?[0-4])(\D|$)/.test(time);
  return /morning/i.test(partOfDay) || (/night/i.test(partOfDay) && isSmallHour) ? 'am' : 'pm';
}

const NAMES: readonly Rewrite[] = [
  [/\bsun[ -]?(down|set)\b/gi, () => 'sunset'],
  [/\bsun[ -]?(up|rise)\b/gi, () => 'sunrise'],
  [/\b(?:daybreak|first light)\b/gi, () => 'dawn'],
  [/\b(?:nightfall|last light)\b/gi, () => 'dusk'],
  [/\bafter dark\b/gi, () => 'dusk-dawn'],
  [
    new RegExp(String.raw`\b(?:(?:12(?:[:.]00)?|twelve) ?(?:${HALF} ?)?)?(noon|mid[ -]?day|mid[ -]?night)\b`, 'gi'),
    (word) => word.replace(/[ -]/, ''),
  ],
];

const FIGURES: readonly Rewrite[] = [
  [/ ?\b(?:o['’ ]?clock|uhr|sharp|local time)\b|(?<=\d)(?:o['’ ]?clock|uhr)\b/gi, () => ''],
  [/(\d ?[ap])\. m\b\.?/gi, (start) => `${start}m`],
  [/(?<=(?:^| )\d{1,2})(?: : ?|: )(?=[0-5]\d(?![\d:.]))/g, () => ':'],
  [new RegExp(String.raw`(?<=^| )(\d{1,2}) ([0-5]\d ?${HALF})`, 'gi'), (hour, rest) => `${hour}:${rest}`],
  [/(?<=^| )(\d{1,2}),(\d\d ?- ?\d{1,2}),(\d\d)(?= |$)/g, (...parts) => parts.join(':')],
  [/\b(\d{1,2}[:.]\d\d)[:.]00\b/g, (time) => time],
  [/(?<=^|[\s-]|-\d\d)T(?=\d\d:\d\d)/g, () => ' '],
  [new RegExp(`(${SUN}) (plus|minus) `, 'gi'), (sun, word) => `${sun}${/plus/i.test(word) ? '+' : '-'}`],
  // "sunset-00:30" is an end at half past midnight, unless another end follows.
  [
    new RegExp(String.raw`(${SUN} ?(?:\+|-(?= ?[\d:]+ ?(?:-|to |until )))) ?(\d{1,2}):(\d\d)\b`, 'gi'),
    (start, hours, minutes) => `${start}${60 * Number(hours) + Number(minutes)}m`,
  ],
  [
    new RegExp(String.raw`${NOT_AFTER_SUN}(\d{1,2}) ?[hu] ?(\d\d)(?:min|m)?\b(?! ?m(?:in|\b))${NOT_BEFORE_SUN}`, 'gi'),
    (hour, minute) => `${hour}:${minute}`,
  ],
  [
    new RegExp(String.raw`${NOT_AFTER_SUN}(\d{1,2})(?:[:.]?(\d\d))? ?(?:h|u|hrs?|hours)\b\.?${NOT_BEFORE_SUN}`, 'gi'),
    (hour, minute = '00') => `${hour.padStart(2, '0')}:${minute}`,
  ],
  [
    new RegExp(
      String.raw`\b(\d{1,2}(?:[:.]\d\d)?) ?(${HALF})? ?(?:in the |at |to|(?:the )?(?:next|following) )(${PART_OF_DAY})\b`,
      'gi',
    ),
    (time, half = '', part = '') => time + (half || halfOf(time, part)),
  ],
  // An end that is before its start is on the next day anyway.
  [/ \(?(?:on )?(?:the )?(?:next|following) day\)?| ?\(\+1\)/gi, () => ''],
  [/\b((?:1[3-9]|2[0-3])[:.]\d\d) ?p\.?m\b\.?/gi, (time) => time],
];

export const plainTimes = (text: string): string =>
  rewritten(text.normalize('NFKC'), [...NAMES, ...SPOKEN_TIMES, ...FIGURES]);
