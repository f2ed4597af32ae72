import { DateTime } from 'luxon';
import type { PLACEHOLDERS } from '../config/fields.js';
import { ANY_UPLOAD, describeAsSubject, describeSightings, MOTION, tally } from '../domain/labels.js';
import type { Alert, Message, Shown } from '../domain/message.js';
import { groupBy, unique } from '../util/lists.js';
import { capitalise, formatBytes, listOf, oneLine } from '../util/text.js';
import { formatDuration, MINUTE_MS, toIso } from '../util/time.js';
import type { Attempt } from './channel.js';

type Placeholders = Record<(typeof PLACEHOLDERS)[number], string>;

export function localTime(at: string, timezone: string): DateTime {
  return DateTime.fromISO(at, { zone: timezone, locale: 'en-GB' });
}

export const fullTime = (at: string, timezone: string): string =>
  localTime(at, timezone).toFormat("cccc d LLLL yyyy 'at' HH:mm:ss ZZZZ");

/** "21:04:09" */
export const clockTime = (at: string, timezone: string): string => localTime(at, timezone).toFormat('HH:mm:ss');

/** A briefer visit is said without its length. */
const LEAST_SAID_MS = 2 * MINUTE_MS;

/** "2 people and a car at drive", "A person at garden, for 19 min" */
export function headline(message: Message): string {
  if (message.kind === 'notice') return oneLine(message.title);
  const what = whatOf(message);
  if (message.closerLook) return `A closer look: ${what} at ${oneLine(message.camera, 60)}`;
  const isSighting = message.sightings.length > 0;
  const suffix = message.outcome === 'not-analysed' ? ' (not analysed)' : '';
  // A file's name keeps its case.
  const start = isSighting || message.outcome === 'not-analysed' ? capitalise(what) : what;
  const last = message.sightings.at(-1);
  const isLeaving = last?.when === 'leaves' && !last.isUnnamed;
  const { forMs = 0 } = message.period ?? {};
  const length = isSighting && !isLeaving && forMs >= LEAST_SAID_MS ? `, for ${formatDuration(forMs)}` : '';
  return `${start}${isLeaving ? '' : ' at'} ${oneLine(message.camera, 60)}${length}${suffix}`;
}

/** One line for a lock screen: "2 people and a car at drive, 21:04". One about another day than now gives its date. */
export function summary(message: Message, timezone: string, nowMs: number): string {
  if (message.kind === 'notice') return headline(message);
  const notes = [message.followUp && 'follow-up', message.nth].filter(Boolean).join(' ');
  const time = localTime(message.at, timezone);
  const isToday = time.hasSame(localTime(toIso(nowMs), timezone), 'day');
  return `${headline(message)}, ${time.toFormat(isToday ? 'HH:mm' : 'ccc d LLL, HH:mm')}${notes && ` (${notes})`}`;
}

export const PICTURE_GONE = 'The picture is no longer stored, so it cannot be shown.';

/** What the owner should know before trusting a message, if anything. */
export function warningOf(message: Message, { isPictureGone }: Attempt): string | undefined {
  const { outcome, problem } = message.kind === 'alert' ? message : { outcome: undefined, problem: undefined };
  const sentences = [
    outcome === 'not-analysed' && 'This picture was not analysed, so look at it yourself.',
    outcome === 'unreadable' && 'This file could not be read.',
    problem,
    isPictureGone && PICTURE_GONE,
  ];
  return sentences.filter(Boolean).join(' ') || undefined;
}

/** What goes under the summary, where there is room for a few sentences. */
export function textOf(message: Message, timezone: string, attempt: Attempt): string {
  const details =
    message.kind === 'notice'
      ? message.paragraphs
      : [
          `${message.followUp ? describeHeld(message.followUp.arrivals, timezone) : fullTime(message.at, timezone)}.`,
          message.earlier && `Before that: ${describeHeld(message.earlier.arrivals, timezone).toLowerCase()}.`,
        ];
  return [warningOf(message, attempt), ...details].filter(Boolean).join(' ');
}

/** Tracks break, so a long list of arrivals would read as a crowd. */
function describeHeld(arrivals: readonly Shown[], timezone: string): string {
  const [first, ...later] = unique(arrivals.map(({ at }) => clockTime(at, timezone)));
  return later.length < 2
    ? describeArrivals(arrivals, timezone)
    : `Coming and going from ${String(first)} to ${String(later.at(-1))}`;
}

/** "2 people at 21:04:10 and a car at 21:04:30" */
export function describeArrivals(arrivals: readonly Shown[], timezone: string): string {
  const inOrder = arrivals.toSorted((a, b) => a.at.localeCompare(b.at));
  const each = [...groupBy(inOrder, ({ at }) => clockTime(at, timezone))].map(([time, together]) => {
    const counts = tally(together.map((arrival) => ({ ...arrival, label: nounOf(arrival.label), confidence: 1 })));
    return `${describeSightings(counts)} at ${time}`;
  });
  return capitalise(oneLine(listOf(each), 600));
}

/** Motion and a bare upload need a word that can be counted. */
export const nounOf = (label: string): string =>
  label === MOTION ? 'movement' : label === ANY_UPLOAD ? 'upload' : label;

/** Fills every placeholder in one pass, so that braces in a file's name stay as they are. */
export function fillTemplate(template: string, alert: Alert, timezone: string): string {
  const time = localTime(alert.at, timezone);
  const isUnanalysed = alert.outcome === 'not-analysed';
  const values: Placeholders = {
    what: whatOf(alert) + (isUnanalysed ? ' (not analysed)' : ''),
    camera: oneLine(alert.camera, 60),
    time: time.toFormat('HH:mm'),
    date: time.toFormat('yyyy-MM-dd'),
    file: oneLine(alert.file.name),
    size: formatBytes(alert.file.bytes),
    rule: listOf(alert.rules),
  };
  return template.replace(/\{(\w+)\}/g, (_, name: keyof Placeholders) => values[name]);
}

function whatOf({ sightings, outcome, file, followUp }: Alert): string {
  if (sightings.length > 0) return oneLine(describeAsSubject(sightings));
  if (followUp && followUp.arrivals.length > 1) return `${followUp.arrivals.length} uploads`;
  if (outcome === 'not-analysed') return 'a picture';
  return `${oneLine(file.name.split('/').at(-1) ?? '', 60)} uploaded`;
}
