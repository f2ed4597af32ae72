import { DateTime } from 'luxon';
import { describeSightings } from '../../domain/labels.js';
import type { Outcome } from '../../domain/outcome.js';
import { describeVisit } from '../../notify/visitWording.js';
import type { Pause } from '../../rules/pauses.js';
import type { EventSummary, VisitSummary } from '../../storage/formats.js';
import { capitalise } from '../../util/text.js';
import { formatDuration, SECOND_MS } from '../../util/time.js';

const WITHOUT_SIGHTINGS: Record<Outcome, string> = {
  analysed: 'Nothing found',
  unchanged: 'No change',
  'not-analysed': 'Not analysed',
  unreadable: 'Unreadable file',
  'not-a-picture': 'A file',
};

export const titleOf = ({ sightings, outcome }: Pick<EventSummary, 'sightings' | 'outcome'>): string =>
  capitalise(describeSightings(sightings)) || WITHOUT_SIGHTINGS[outcome];

const local = (timeMs: number, zone: string): DateTime => DateTime.fromMillis(timeMs, { zone, locale: 'en-GB' });

/** "Today", "Yesterday" or "Tuesday 16 June" */
export function dayOf(timeMs: number, timezone: string, nowMs: number): string {
  const [time, now] = [local(timeMs, timezone), local(nowMs, timezone)];
  if (time.hasSame(now, 'day')) return 'Today';
  if (time.hasSame(now.minus({ days: 1 }), 'day')) return 'Yesterday';
  return time.toFormat(time.hasSame(now, 'year') ? 'cccc d LLLL' : 'cccc d LLLL yyyy');
}

/** "21:04" today, and otherwise "Tue 16 Jun, 21:04" */
export function clockOf(timeMs: number, timezone: string, nowMs: number): string {
  const time = local(timeMs, timezone);
  return time.toFormat(time.hasSame(local(nowMs, timezone), 'day') ? 'HH:mm' : 'ccc d LLL, HH:mm');
}

/** "armed", "snoozed until 22:04" or "disarmed" */
export function describePause(pause: Pause | undefined, timezone: string, nowMs: number): string {
  if (!pause) return 'armed';
  return pause.untilMs === undefined ? 'disarmed' : `snoozed until ${clockOf(pause.untilMs, timezone, nowMs)}`;
}

/** Names only what arrived. */
export const visitTitleOf = (visit: Pick<VisitSummary, 'sightings'>): string => capitalise(describeVisit(visit));

export const lengthOfVisit = ({ startMs, endMs }: Pick<VisitSummary, 'startMs' | 'endMs'>): string =>
  endMs - startMs < SECOND_MS ? 'a moment' : formatDuration(endMs - startMs).replace(' ', '\u00a0');

export const timeOfDay = (timeMs: number, timezone: string, format = 'HH:mm'): string =>
  local(timeMs, timezone).toFormat(format);
