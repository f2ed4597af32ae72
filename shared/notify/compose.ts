import pluralize from 'pluralize';
import { ANY_UPLOAD, hasPerson, isPerson, tally } from '../domain/labels.js';
import { type Alert, MAX_LISTED, type Message, type Notice, picturedEventsOf, type Shown } from '../domain/message.js';
import { paths } from '../domain/reviewPaths.js';
import type { ChannelAlert } from '../rules/alerts.js';
import { type Arrival, forCloseUps, hasOwnBox } from '../rules/arrival.js';
import type { DueMessage } from '../rules/dueMessages.js';
import type { Observation } from '../rules/observation.js';
import type { FollowUp } from '../rules/waiting.js';
import { unique, uniqueBy } from '../util/lists.js';
import { oneLine } from '../util/text.js';
import { toIso } from '../util/time.js';
import { summary } from './wording.js';

/** These come to about 3 MB, which any mailbox takes. */
const MAX_THUMBNAILS = 100;

// What is decided becomes a message. Counts list people first, so a list that is cut short loses them last.

/** Tells one channel of what its rules matched in a still. */
export function composeAlert(observation: Observation, alert: ChannelAlert): Alert {
  const { eventId, atMs, camera, file, outcome, problem } = observation;
  const { arrivals, counts, rules, heldBack, sounds, replaces, visitId, earlier } = alert;
  const parcels = arrivals.filter(({ evidence }) => evidence);
  const visitIds = unique([visitId, ...(earlier?.visitIds ?? [])]);
  return {
    kind: 'alert',
    id: eventId,
    at: toIso(atMs),
    camera,
    file,
    outcome,
    problem: problem && oneLine(problem, 1000),
    sightings: counts.slice(0, MAX_LISTED),
    rules: namesOf(rules),
    heldBack: heldBack.slice(0, MAX_LISTED),
    isSilent: !sounds,
    replaces,
    visitIds,
    period: periodOf(alert, visitIds),
    closeUps: forCloseUps(arrivals).map(toShown),
    parcels: parcels.length > 0 ? parcels.map(toShown) : undefined,
    earlier: earlier && toHeld(earlier),
  };
}

/** A follow-up or a closer look. */
export function composeDue(camera: string, due: DueMessage): Alert {
  const { id, still, rules, arrivals, visitIds } = due;
  const { eventId, file, outcome } = still;
  const common = { kind: 'alert' as const, id: eventId, camera, file, outcome, rules: namesOf(rules), heldBack: [] };
  if (due.kind === 'closer look') {
    const { alert } = due;
    const [closerLook] = arrivals.map((person) => ({ id, alertId: alert.eventId, person: toShown(person) }));
    const sightings = tally(arrivals);
    return {
      ...common,
      at: toIso(alert.atMs),
      sightings,
      isSilent: true,
      replaces: alert.notificationId,
      visitIds,
      closerLook,
    };
  }
  return {
    ...common,
    at: toIso(arrivals[0]?.atMs ?? due.dueMs),
    sightings: due.counts.filter(({ label }) => label !== ANY_UPLOAD).slice(0, MAX_LISTED),
    isSilent: !due.sounds,
    replaces: due.replaces,
    visitIds: unique([forCloseUps(arrivals)[0]?.visitId, ...visitIds]),
    period: periodOf(due, visitIds),
    followUp: { ...toHeld(due), closerLooks: due.closerLooks?.map(toShown) },
  };
}

/** Pictures those that look most different, and leaves out no visit. */
function toHeld({ id, dueMs, arrivals }: FollowUp): NonNullable<Alert['followUp']> {
  const different = forCloseUps(arrivals);
  const others = arrivals.filter((one) => !hasOwnBox(one) || different.every(({ visitId }) => visitId !== one.visitId));
  const chosen = [...different, ...uniqueBy(others, (one) => (hasOwnBox(one) ? one.visitId : one.eventId))];
  return {
    id,
    dueAt: toIso(dueMs),
    arrivals: arrivals.map(toShown),
    chosen: chosen.map((one) => arrivals.indexOf(one)),
  };
}

/** How long people have been there. That says nothing of a car, of several visits, or of someone who has just come. */
function periodOf(
  { period, counts, sounds }: Pick<ChannelAlert, 'period' | 'counts' | 'sounds'>,
  visitIds: readonly string[],
): Alert['period'] {
  const isGoingOn = !sounds || counts.some(({ when }) => when === 'stays');
  return period && isGoingOn && visitIds.length === 1 && counts.every(({ label }) => isPerson(label))
    ? { since: toIso(period.startMs), forMs: period.endMs - period.startMs }
    : undefined;
}

/** One email in place of all that waited, oldest first. It is too long for the queue, and is sent at once. */
export function composeBacklog(id: string, messages: readonly Message[], timezone: string, nowMs: number): Notice {
  const lineOf = (message: Message): string => summary(message, timezone, nowMs);
  const alerts = messages.filter((message) => message.kind === 'alert');
  const peopleIn = ({ sightings }: Alert): number => Number(hasPerson(sightings));
  const pictures = alerts.flatMap((alert) => picturedEventsOf(alert).map((eventId) => ({ eventId, alert })));
  const shown = uniqueBy(pictures, ({ eventId }) => eventId).sort((a, b) => peopleIn(b.alert) - peopleIn(a.alert));
  return {
    kind: 'notice',
    id,
    at: toIso(nowMs),
    title: `${pluralize(alerts.length === messages.length ? 'alert' : 'message', messages.length, true)} from while email was failing`,
    paragraphs: messages.map((message) =>
      [`${lineOf(message)}.`, ...(message.kind === 'notice' ? message.paragraphs : [])].join(' '),
    ),
    thumbnails: shown.slice(0, MAX_THUMBNAILS).map(({ eventId, alert }) => ({ eventId, caption: lineOf(alert) })),
    path: paths.timeline(),
  };
}

function toShown(arrival: Arrival): Shown {
  const { label, when, isUnnamed, atMs, eventId, box, evidence } = arrival;
  return { label, when, isUnnamed, at: toIso(atMs), eventId, box: hasOwnBox(arrival) ? box : undefined, evidence };
}

const namesOf = (rules: readonly string[]): string[] => rules.slice(0, MAX_LISTED).map((name) => oneLine(name));
