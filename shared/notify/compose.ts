import pluralize from 'pluralize';
import { ANY_UPLOAD, hasPerson, tally } from '../domain/labels.js';
import { type Alert, MAX_LISTED, type Message, type Notice, picturedEventsOf, type Shown } from '../domain/message.js';
import { paths } from '../domain/reviewPaths.js';
import { closerLookIdOf, type DueCloserLook } from '../rules/closerLooks.js';
import type { ChannelAlert } from '../rules/judge.js';
import type { FollowUp } from '../rules/memory.js';
import type { Observation } from '../rules/observation.js';
import { type Arrival, hasOwnBox } from '../scene/arrival.js';
import { uniqueBy } from '../util/lists.js';
import { oneLine } from '../util/text.js';
import { toIso } from '../util/time.js';
import { summary } from './wording.js';

/** These come to about 3 MB, which any mailbox takes. */
const MAX_THUMBNAILS = 100;

// What is decided becomes a message. Counts list people first, so a list that is cut short loses them last.

/** Tells one channel of what its rules matched in a still. */
export function composeAlert(observation: Observation, { detections, parcels, rules, heldBack }: ChannelAlert): Alert {
  const { eventId, atMs, camera, file, outcome, problem } = observation;
  return {
    kind: 'alert',
    id: eventId,
    at: toIso(atMs),
    camera,
    file,
    outcome,
    problem: problem && oneLine(problem, 1000),
    sightings: tally(detections).slice(0, MAX_LISTED),
    rules: namesOf(rules),
    heldBack: heldBack.slice(0, MAX_LISTED),
    parcels: parcels.length > 0 ? parcels.map(toShown) : undefined,
  };
}

export function composeFollowUp(camera: string, followUp: FollowUp, carried: readonly DueCloserLook[] = []): Alert {
  const { id, dueMs, first, rules, arrivals, sightings } = followUp;
  const listed = arrivals.map(toShown);
  const closerLooks = carried.length > 0 ? carried.map(({ better }) => toShown(better.arrival)) : undefined;
  return {
    kind: 'alert',
    id: first.eventId,
    at: listed[0]?.at ?? toIso(dueMs),
    camera,
    file: first.file,
    outcome: first.outcome,
    sightings: sightings.filter(({ label }) => label !== ANY_UPLOAD).slice(0, MAX_LISTED),
    rules: namesOf(rules),
    heldBack: [],
    followUp: { id, dueAt: toIso(dueMs), arrivals: listed, closerLooks },
  };
}

export function composeCloserLook(camera: string, { alertId, rules, told, better }: DueCloserLook): Alert {
  const { arrival, file } = better;
  return {
    kind: 'alert',
    id: arrival.eventId,
    at: toIso(told[0]?.atMs ?? arrival.atMs),
    camera,
    file,
    outcome: 'analysed',
    sightings: tally([arrival]),
    rules: namesOf(rules),
    heldBack: [],
    closerLook: { id: closerLookIdOf(alertId), alertId, person: toShown(arrival) },
  };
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
