import pluralize from 'pluralize';
import { type Count, describeSightings } from '../domain/labels.js';
import { LIMITS } from '../scene/numbers.js';
import { capitalise, formatPercent, listOf, oneLine } from '../util/text.js';
import { formatDuration } from '../util/time.js';
import type { Cause } from './causes.js';
import { describePause } from './pauses.js';
import type { Reason } from './reasons.js';

/** Earlier releases stored sentences, which are shown as they are. */
type Stored = Reason | string;

/** For JSON and the log. Programs read these, so their forms stay as they are. */
export const toSentence = (reason: Stored): string => (typeof reason === 'string' ? reason : wordingOf(reason)[0]);

/** For the page. None says that a message went, since only its delivery can tell. */
export const inOwnersWords = (reason: Stored): string =>
  typeof reason === 'string' ? reason : (wordingOf(reason).at(-1) ?? '');

/** The sentence for programs and, if it is another, the one for the owner. */
type Wording = readonly [string] | readonly [string, string];

const whatOf = (counts: readonly Count[]): string => oneLine(describeSightings(counts)) || 'this upload';

function wordingOf(reason: Reason): Wording {
  switch (reason.code) {
    case 'alerts': {
      const what = whatOf(reason.counts);
      return [`"${reason.rule}" alerts on ${what}.`, `Your rule “${reason.rule}” asks for an alert about ${what}.`];
    }
    case 'holds back':
    case 'passes over': {
      const what = whatOf(reason.counts);
      const [phrase, sentence = `No alert for ${what}: ${phrase}.`] = causeWordingOf(reason.cause, what, reason.rule);
      return [`"${reason.rule}" ${reason.code} ${what}: ${phrase}.`, sentence];
    }
    case 'off':
      return [`"${reason.rule}" is off at this time.`, `Your rule “${reason.rule}” is off at this time.`];
    case 'marked':
      return [`What looks like ${whatOf(reason.counts)} is something that you marked as a false alert.`];
    case 'unwanted':
      return [`No rule asks for ${whatOf(reason.counts)}.`, `You have not asked to hear of ${whatOf(reason.counts)}.`];
    case 'turned':
      return [
        `A second look, turned by ${reason.degrees} degrees, found ${whatOf(reason.counts)}.`,
        `Found by turning the picture: ${whatOf(reason.counts)}.`,
      ];
    case 'forgotten':
      return [`The camera remembers ${LIMITS.mostTracks} things, and has had to forget ${reason.count}, people last.`];
    case 'left out':
      return [
        `The agent left out ${pluralize('changed still', reason.count, true)} before this one, to keep within dailyUploads.`,
      ];
    default:
      return [PLAIN[reason.code]];
  }
}

const PLAIN = {
  'no rule': 'No rule covers this camera.',
  unchanged: 'Nothing has changed since the last picture, so the model was not run.',
  'no motion': 'No model saw this picture, and nothing in it moved.',
  unread: 'No model saw this file.',
  'no picture': 'The file is not a picture.',
  nothing: 'Nothing was found.',
  repeat: 'This very picture was judged before.',
};

/** A phrase and, unless that serves the owner too, a sentence. */
function causeWordingOf(cause: Cause, what: string, rule: string): Wording {
  const unclear = `What looked a little like ${what} was too unclear for an alert.`;
  const quoted = (zones: readonly string[]): string => listOf(zones.map((name) => `"${name}"`));
  switch (cause.code) {
    case 'faint':
      return [`less than ${formatPercent(cause.leastConfidence)} certain`, unclear];
    case 'doubtful':
      return ['too little evidence so far', unclear];
    case 'ignored':
      return [`in the ignored zone ${quoted(cause.zones)}`];
    case 'outside':
      return [`outside ${quoted(cause.zones)}`];
    case 'too small':
    case 'too large':
      return [cause.code, `${capitalise(cause.code)} in the picture for your rule “${rule}”: ${what}.`];
    case 'here before':
      return [cause.code, `Already there, so nothing new: ${what}.`];
    case 'not left':
      return ['it has not left', `Still there: ${what}.`];
    case 'notified':
      return ['the same visit as before', `Seen earlier in this visit: ${what}.`];
    case 'used up':
      return ['it came during a pause, or while the rule was off'];
    case 'was off':
      return ['the rule was off at the time'];
    case 'brief':
      return [`here for less than ${formatDuration(cause.forMs)}`];
    case 'cooldown':
      return [`the last alert was less than ${formatDuration(cause.forMs)} ago`];
    case 'follow-up':
      return [
        `the last alert was less than ${formatDuration(cause.forMs)} ago. A follow-up will show it`,
        `Put in a follow-up, since it was soon after another message: ${what}.`,
      ];
    case 'limit':
      return [`the day's limit of ${cause.count} is reached`];
    case 'paused':
      return [describePause(cause.pause, 'present'), `No alert for ${what}: ${describePause(cause.pause, 'past')}.`];
    case 'was paused':
      return [`${describePause(cause.pause, 'past')} at the time`];
  }
}
