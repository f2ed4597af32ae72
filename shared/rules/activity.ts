import { areaOf, sharedArea } from '../domain/box.js';
import type { Detection } from '../domain/detection.js';
import {
  ANY_UPLOAD,
  isPerson,
  isVehicle,
  kindOf,
  mostAtOnce,
  type Sighting,
  tally,
  type Verb,
} from '../domain/labels.js';
import { CONFIDENCE } from '../scene/numbers.js';
import { hasArrived } from '../scene/track.js';
import { unique, uniqueBy } from '../util/lists.js';
import { toIso } from '../util/time.js';
import type { Arrival } from './arrival.js';
import type { Finding } from './match.js';
import type { Observation } from './observation.js';
import { type Candidate, onePerTrack } from './trackStill.js';
import type { Activity, Visit } from './visit.js';

/** Of an adult's box. A toddler's is larger. */
const PART_SHARE = 1 / 6;

/** How a still shows a candidate. With none, it stands for the upload itself. */
export function toArrival({ eventId, atMs }: Observation, candidate?: Candidate, when?: Verb): Arrival {
  const { label, confidence, box } = candidate?.detection ?? { label: ANY_UPLOAD, confidence: 1, box: [0, 0, 1, 1] };
  const { id: trackId, colours } = candidate?.track ?? {};
  const arrival = { trackId, label, when, atMs, eventId, box, confidence, colours };
  if (!candidate?.parcel) return arrival;
  const { verb, beforeId, person } = candidate.parcel;
  const evidence = { beforeId, personId: person.eventId, personBox: person.box, personAt: toIso(person.atMs) };
  return { ...arrival, when: verb === 'leaves' ? verb : undefined, isUnnamed: true, evidence };
}

const candidatesOf = (findings: readonly Finding[]): Candidate[] =>
  onePerTrack(unique(findings.map(({ candidate }) => candidate)));

/** What is in some rule's zone, and that the model is sure enough of. */
export const inZoneOf = (findings: readonly Finding[]): Candidate[] =>
  candidatesOf(findings.filter(({ isInZone }) => isInZone));

/** A car that has parked keeps no visit going. Someone who stands still does, for a minute. */
export const isActive = ({ track, hasMovedLately, detection }: Candidate, atMs: number): boolean =>
  !track ||
  (hasMovedLately &&
    (!isVehicle(detection.label) || track.state === 'gone' || (track.moved?.untilMs ?? -Infinity) >= atMs));

/** What has come and is about. A faint box is too often a shadow to count. */
function inViewOf(findings: readonly Finding[], atMs: number): Candidate[] {
  const about = inZoneOf(findings).filter((one) => one.track && hasArrived(one.track) && isActive(one, atMs));
  return about.filter(
    ({ detection }) =>
      detection.confidence >= CONFIDENCE.likely && !about.some((other) => mayBePartOf(detection, other.detection)),
  );
}

/** The model also boxes a head or a leg. Such a box touches the whole, and is doubtful or far smaller. */
const mayBePartOf = (part: Detection, whole: Detection): boolean =>
  kindOf(part.label) === kindOf(whole.label) &&
  sharedArea(part.box, whole.box) > 0 &&
  whole.confidence >= CONFIDENCE.likely &&
  (areaOf(part.box) < PART_SHARE * areaOf(whole.box) ||
    (part.confidence < Math.min(whole.confidence, CONFIDENCE.sure) &&
      areaOf(whole.box) >= PART_SHARE * areaOf(part.box)));

export type Subject = Detection & { readonly when?: Verb };

/** Each once, though several rules and channels name it. */
export const subjectsOf = (matches: readonly Finding[]): Subject[] =>
  uniqueBy(matches, ({ candidate, when = '' }) =>
    candidate?.track ? `${candidate.track.id} ${when}` : candidate,
  ).flatMap(({ candidate, when }) => (candidate ? [when ? { ...candidate.inPixels, when } : candidate.inPixels] : []));

/** How many a still has in view at once, by `findings`, or else how many of them are matched. */
export const countsOf = (matches: readonly Finding[], findings: readonly Finding[], atMs: number): Sighting[] =>
  withInView(tally(subjectsOf(matches)), findings, atMs);

/** Raises the counts of arrivals to what a still has in view. It adds no kind. */
export const withInView = (counts: readonly Sighting[], findings: readonly Finding[], atMs: number): Sighting[] =>
  mostAtOnce(counts, tally(inViewOf(findings, atMs).map(({ detection }) => detection)), 'of the first');

/** For a still that shows a person: since when its visit has had people. */
export function periodOfPeople(
  visit: Visit | undefined,
  findings: readonly Finding[],
  atMs: number,
): Pick<Visit, 'startMs' | 'endMs'> | undefined {
  const first = visit?.arrivals.find(({ label }) => isPerson(label));
  const isAbout = inZoneOf(findings).some(({ detection }) => isPerson(detection.label));
  return first && isAbout ? { startMs: first.atMs, endMs: atMs } : undefined;
}

/**
 * What a still brings to a visit. A track is listed when the first rule takes it into its record, or a rule matches
 * it, whatever the schedule, a limit or a pause says. `listedIds` are the tracks that some record held before.
 */
export function activityOf(
  observation: Observation,
  findings: readonly Finding[],
  listedIds: ReadonlySet<number>,
): Activity {
  const { eventId, atMs } = observation;
  const asArrivals = (some: readonly Candidate[]): Arrival[] => some.map((one) => toArrival(observation, one));
  const recorded = inZoneOf(findings.filter(({ state, result }) => state !== undefined || result !== 'passed over'));
  const matched = candidatesOf(findings.filter(({ result, when }) => result !== 'passed over' && !when));
  const come = recorded.filter(
    (one) => one.hasMovedLately && (!one.track || !listedIds.has(one.track.id) || matched.includes(one)),
  );
  const matches = findings.filter(({ result }) => result === 'match');
  const others = matches.filter(({ candidate, when }) => when && !candidate?.parcel);
  const sighted = candidatesOf(findings.filter(({ isInZone, isFaintInZone }) => isInZone ?? isFaintInZone));
  return {
    eventId,
    atMs,
    arrivals: [
      ...asArrivals(come),
      ...uniqueBy(others, ({ candidate, when }) => `${String(candidate?.track?.id)} ${String(when)}`).map(
        ({ candidate, when }) => toArrival(observation, candidate, when),
      ),
    ],
    sightings: asArrivals(sighted.filter((candidate) => isActive(candidate, atMs))),
    inView: asArrivals(inViewOf(findings, atMs)),
    hasMatch: matches.length > 0,
  };
}
