import { ANY_UPLOAD, tally } from '../domain/labels.js';
import { type Alert, MAX_LISTED, type Shown } from '../domain/message.js';
import { closerLookIdOf, type DueCloserLook } from '../rules/closerLooks.js';
import type { ChannelAlert } from '../rules/judge.js';
import type { FollowUp } from '../rules/memory.js';
import type { Observation } from '../rules/observation.js';
import { type Arrival, hasOwnBox } from '../scene/arrival.js';
import { oneLine } from '../util/text.js';
import { toIso } from '../util/time.js';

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

function toShown(arrival: Arrival): Shown {
  const { label, when, isUnnamed, atMs, eventId, box, evidence } = arrival;
  return { label, when, isUnnamed, at: toIso(atMs), eventId, box: hasOwnBox(arrival) ? box : undefined, evidence };
}

const namesOf = (rules: readonly string[]): string[] => rules.slice(0, MAX_LISTED).map((name) => oneLine(name));
