// Times as they are said, such as "quarter to six" and "ten thirty", turned into figures.
import type { Rewrite } from './rewrite.js';

const UNITS = ['one', 'two', 'three', 'four', 'five', 'six', 'seven', 'eight', 'nine'];
const TEENS = 'ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen'.split(' ');
const TENS = ['twenty', 'thirty', 'forty', 'fifty'];
const HOUR_WORD = [...UNITS, ...TEENS.slice(0, 3)].join('|');
const MINUTE_WORD = `(?:${TENS.join('|')})(?:[ -]?(?:${UNITS.join('|')}))?|${TEENS.join('|')}`;
const NUMBER_WORD = `${MINUTE_WORD}|${UNITS.join('|')}`;
const HOUR = String.raw`(?:(noon|midday|midnight)|(\d{1,2}|${HOUR_WORD})(?![:.]?\d)(?: ?([ap])\.?m\b\.?)?)(?![a-z])`;
const MINUTES = String.raw`(?:a )?(half|quarter|\d{1,2}|${NUMBER_WORD})`;
const UNIT = ' ?(?:minutes?|mins?)';
const JOIN = String.raw`(?:[-–—]|\b(?:to|until|till?)\b)`;

function numberOf(words: string): number {
  const text = words.toLowerCase();
  const tens = TENS.findIndex((word) => text.startsWith(word));
  const rest = [...UNITS, ...TEENS].indexOf(text.replace(TENS[tens] ?? '', '').replace(/[ -]/, '')) + 1;
  return { half: 30, quarter: 15 }[text] ?? (Number(text) || (tens < 0 ? 0 : 10 * (tens + 2)) + rest);
}

const figuresOf = (hour: number, minute: number): string => `${hour}:${String(minute).padStart(2, '0')}`;

/** Quarter to 12 pm is in the morning, so the half of the day is worked out anew. */
const shifted =
  (sign: 1 | -1): Rewrite[1] =>
  (minutes, name = '', hour = '12', half = '') => {
    const side = (name ? (/night/i.test(name) ? 'a' : 'p') : half).toLowerCase();
    const hours = side ? (numberOf(hour) % 12) + (side === 'p' ? 12 : 0) : numberOf(hour);
    const total = (60 * hours + sign * numberOf(minutes) + 24 * 60) % (24 * 60);
    const [whole, rest] = [Math.floor(total / 60), total % 60];
    if (side) return `${figuresOf(whole % 12 || 12, rest)}${whole < 12 ? 'am' : 'pm'}`;
    return figuresOf(whole === 0 && sign < 0 ? 12 : whole, rest);
  };

const words = (source: string): RegExp => new RegExp(String.raw`(?<![\w:.])${source}`, 'gi');

export const SPOKEN_TIMES: readonly Rewrite[] = [
  [/\bhalf (?:an )?hour\b/gi, () => '30 min'],
  [/\ban hour\b/gi, () => '1 hour'],
  [words(`${MINUTES}(?:${UNIT})?[ -]past[ -]${HOUR}`), shifted(1)],
  [words(`(?:a )?(half(?= )|quarter(?= after))(?: after)? ${HOUR}`), shifted(1)],
  [words(`(?:a )?(quarter|twenty(?:[ -]five)?)[ -](?:to|till?|of|before)[ -]${HOUR}`), shifted(-1)],
  [words(`${MINUTES}${UNIT} (?:to|before) ${HOUR}`), shifted(-1)],
  // "Ten to six" by itself is a span of hours. It is one time only where the span has another end.
  [words(`(five|ten) to ${HOUR}(?= ?${JOIN})`), shifted(-1)],
  [words(String.raw`(?<=(?:\d|[ap]m) ?${JOIN} ?)(five|ten) to ${HOUR}`), shifted(-1)],
  // A hyphen joins hours in "six-ten", and an hour to its minutes in "six-thirty".
  [
    words(String.raw`(${HOUR_WORD})(?: |-(?!(?:${HOUR_WORD})\b))(?:oh?[ -](${UNITS.join('|')})|(${MINUTE_WORD}))\b`),
    (hour, unit = '', minutes = '') => figuresOf(numberOf(hour), numberOf(unit || minutes)),
  ],
  [words(String.raw`(${NUMBER_WORD})\b`), (word) => String(numberOf(word))],
];
