import { ANY_UPLOAD, isVehicle, type Verb } from '../domain/labels.js';
import type { Arrival } from '../scene/arrival.js';
import type { Activity } from '../scene/visit.js';
import { unique } from '../util/lists.js';
import { toIso } from '../util/time.js';
import type { Finding } from './match.js';
import type { Observation } from './observation.js';
import { type Candidate, onePerTrack } from './trackStill.js';

/** How a still shows a candidate. With none, it stands for the upload itself. */
export function toArrival({ eventId, atMs }: Observation, candidate?: Candidate, when?: Verb): Arrival {
  const { label, confidence, box } = candidate?.detection ?? { label: ANY_UPLOAD, confidence: 1, box: [0, 0, 1, 1] };
  const arrival = { thing: candidate?.track?.id, label, when, atMs, eventId, box, confidence };
  if (!candidate?.parcel) return arrival;
  const { verb, beforeId, person } = candidate.parcel;
  const evidence = { beforeId, personId: person.eventId, personBox: person.box, personAt: toIso(person.atMs) };
  return { ...arrival, when: verb === 'leaves' ? verb : undefined, isUnnamed: true, evidence };
}

/** What is in some rule's zone, and that the model is sure enough of. */
export const inZoneOf = (findings: readonly Finding[]): Candidate[] =>
  onePerTrack(unique(findings.filter(({ isInZone }) => isInZone).map(({ candidate }) => candidate)));

/** A car that has parked keeps no visit going. Someone who stands still does, for a minute. */
export const isActive = ({ track, hasMovedLately, detection }: Candidate, atMs: number): boolean =>
  !track ||
  (hasMovedLately &&
    (!isVehicle(detection.label) || track.state === 'gone' || (track.moved?.untilMs ?? -Infinity) >= atMs));

/**
 * What a still brings to a visit. A track is listed when the first rule takes it into its record, or a rule matches
 * it, whatever the schedule, a limit or a pause says. `listedIds` are the tracks that some record held before.
 */
export function activityOf(
  observation: Observation,
  findings: readonly Finding[],
  told: readonly Finding[],
  listedIds: ReadonlySet<number>,
): Activity {
  const { eventId, atMs } = observation;
  const recorded = inZoneOf(findings.filter(({ state, result }) => state !== undefined || result !== 'passed over'));
  const matched = findings
    .filter(({ result, when }) => (result === 'match' || result === 'paused') && !when)
    .map(({ candidate }) => candidate);
  const come = recorded.filter(
    (one) => one.hasMovedLately && (!one.track || !listedIds.has(one.track.id) || matched.includes(one)),
  );
  return {
    eventId,
    atMs,
    arrivals: [
      ...come.map((candidate) => toArrival(observation, candidate)),
      ...told.filter(({ when }) => when).map(({ candidate, when }) => toArrival(observation, candidate, when)),
    ],
    sightings: unique(
      findings.filter(({ isInZone, isFaintInZone }) => isInZone ?? isFaintInZone).map(({ candidate }) => candidate),
    )
      .filter((candidate) => isActive(candidate, atMs))
      .map((candidate) => toArrival(observation, candidate)),
    alert: told.length > 0,
  };
}
