import { ANY_UPLOAD, tally } from '../domain/labels.js';
import { type Alert, MAX_LISTED } from '../domain/message.js';
import type { ChannelAlert } from '../rules/judge.js';
import type { FollowUp } from '../rules/memory.js';
import type { Observation } from '../rules/observation.js';
import { oneLine } from '../util/text.js';
import { toIso } from '../util/time.js';

// What is decided becomes a message. Counts list people first, so a list that is cut short loses them last.

/** Tells one channel of what its rules matched in a still. */
export function composeAlert(observation: Observation, { detections, rules, heldBack }: ChannelAlert): Alert {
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
  };
}

export function composeFollowUp(camera: string, { id, dueMs, first, rules, arrivals, sightings }: FollowUp): Alert {
  const listed = arrivals.map(({ label, when, atMs, eventId }) => ({ label, when, at: toIso(atMs), eventId }));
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
    followUp: { id, dueAt: toIso(dueMs), arrivals: listed },
  };
}

const namesOf = (rules: readonly string[]): string[] => rules.slice(0, MAX_LISTED).map((name) => oneLine(name));
