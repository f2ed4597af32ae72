// The many ways in which people write a time of day, turned into the few that hours.ts reads.

const NUMBERS = ['one', 'two', 'three', 'four', 'five', 'six', 'seven', 'eight', 'nine', 'ten', 'eleven', 'twelve'];
const MINUTES: Readonly<Record<string, number>> = { half: 30, quarter: 15 };
/** In "1h before sunset" and "sunset+1h", the hours are no time of day. */
const NOT_AFTER_SUN = String.raw`(?<!(?:dawn|dusk|sunrise|sunset) ?[+-] ?)(?<![\d.])`;
const NOT_BEFORE_SUN = String.raw`(?! ?(?:\d+ ?m\w* ?)?(?:before|after) (?:dawn|dusk|sun))`;

type Rewrite = readonly [pattern: RegExp, replace: (...groups: string[]) => string];

const REWRITES: readonly Rewrite[] = [
  [/\bsun[ -]?(down|set)\b/gi, () => 'sunset'],
  [/\bsun[ -]?(up|rise)\b/gi, () => 'sunrise'],
  [/\b(?:12(?:[:.]00)? ?)?(noon|mid[ -]?day|mid[ -]?night)\b/gi, (word) => word.replace(/[ -]/, '')],
  [new RegExp(`\\b(${NUMBERS.join('|')})\\b`, 'gi'), (word) => String(NUMBERS.indexOf(word.toLowerCase()) + 1)],
  [/ ?\b(?:o['’ ]?clock|uhr|sharp)\b|(?<=\d)(?:o['’ ]?clock|uhr)\b/gi, () => ''],
  [/\b(\d{1,2}[:.]\d\d)[:.]00\b/g, (time) => time],
  [/\b23[:.]59[:.]59\b/g, () => '24:00'],
  [/\b(?:a )?(half|quarter) past (\d{1,2})\b/gi, (part, hour) => `${hour}:${String(MINUTES[part.toLowerCase()])}`],
  [/\b(?:a )?quarter to (\d{1,2})\b/gi, (hour) => `${String(Number(hour) - 1 || 12)}:45`],
  [
    new RegExp(String.raw`${NOT_AFTER_SUN}(\d{1,2}) ?h ?(\d\d)\b(?! ?m)${NOT_BEFORE_SUN}`, 'gi'),
    (hour, minute) => `${hour}:${minute}`,
  ],
  [
    new RegExp(String.raw`${NOT_AFTER_SUN}(\d{1,2})(?:[:.]?(\d\d))? ?(?:h|hrs?|hours)\b\.?${NOT_BEFORE_SUN}`, 'gi'),
    (hour, minute = '00') => `${hour.padStart(2, '0')}:${minute}`,
  ],
  [/(\d) ?in the morning\b/gi, (digit) => `${digit}am`],
  // At night, 2 is before dawn and 10 is after dusk.
  [/\b((?:12|[1-5])(?:[:.]\d\d)?) at night\b/gi, (time) => `${time}am`],
  [/(\d) ?(?:in the (?:afternoon|evening)|at night|tonight)\b/gi, (digit) => `${digit}pm`],
  [/\b((?:1[3-9]|2[0-3])[:.]\d\d) ?p\.?m\b\.?/gi, (time) => time],
  [/(\d ?[ap])\. m\b\.?/gi, (start) => `${start}m`],
];

export const plainTimes = (text: string): string =>
  REWRITES.reduce(
    (plain, [pattern, replace]) =>
      // A match's groups are followed by its offset, which is the first number.
      plain.replace(pattern, (_, ...rest: unknown[]) =>
        replace(
          ...(rest.slice(
            0,
            rest.findIndex((one) => typeof one === 'number'),
          ) as string[]),
        ),
      ),
    text.normalize('NFKC'),
  );
