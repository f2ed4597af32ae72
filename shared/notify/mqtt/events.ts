import { kindOf, MOTION, type Verb } from '../../domain/labels.js';
import { type Alert, isSilent } from '../../domain/message.js';
import { groupBy } from '../../util/lists.js';
import { MINUTE_MS } from '../../util/time.js';
import type { Attempt } from '../channel.js';
import { summary, warningOf } from '../wording.js';
import { LATE } from './homeAssistant.js';

/** A later alert says nothing of how its camera is now, and must not switch on the lights. */
const FRESH_MS = 10 * MINUTE_MS;

/** A follow-up is as old as its latest arrival of that kind, since a cooldown may have held it for hours. */
function timeMsOf({ at, followUp, earlier, closeUps = [] }: Alert, kind: string, verb: Verb): number {
  const arrivals = [...((followUp ?? earlier)?.arrivals ?? []), ...closeUps];
  const alike = arrivals.filter(({ label, when = 'arrives' }) => kindOf(label) === kind && when === verb);
  return Math.max(...(alike.length > 0 ? alike : [{ at }, ...arrivals]).map((one) => Date.parse(one.at)));
}

/** One for each kind of thing and what it did. An alert that names nothing, such as of a bare upload, is motion. */
export function eventsOf(
  alert: Alert,
  timezone: string,
  attempt: Attempt,
): { kind: string; when: Verb; isFresh: boolean; event: object }[] {
  const { id, nowMs, links, isPictureGone } = attempt;
  const sightings = alert.sightings.length > 0 ? alert.sightings : [{ label: MOTION, count: 1, when: undefined }];
  const seen = sightings.map(({ label, count, when = 'arrives' }) => ({ label, count, when, kind: kindOf(label) }));
  return [...groupBy(seen, ({ kind, when }) => `${when} ${kind}`).values()].map((alike) => {
    const [{ kind, when }] = alike;
    const isFresh = nowMs - timeMsOf(alert, kind, when) < FRESH_MS;
    const event = {
      event_type: isFresh ? when : LATE,
      when,
      id,
      at: alert.at,
      summary: summary(alert, timezone, nowMs),
      labels: alike.map(({ label }) => label),
      count: alike.reduce((sum, { count }) => sum + count, 0),
      followUp: alert.followUp !== undefined,
      silent: isSilent(alert),
      viewUrl: links?.view,
      pictureUrl: isPictureGone ? undefined : links?.picture,
      warning: warningOf(alert, attempt),
    };
    return { kind, when, isFresh, event };
  });
}
