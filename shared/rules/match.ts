import type { CameraConfig } from '../config/cameraSchema.js';
import type { Rule } from '../config/ruleSchema.js';
import type { Setup } from '../config/setup.js';
import { scaleBox } from '../domain/box.js';
import { isPerson, isVehicle, isWanted, type Verb } from '../domain/labels.js';
import type { Exit } from '../scene/entries.js';
import { type Entry, entryOf, hasArrived } from '../scene/track.js';
import { groupBy } from '../util/lists.js';
import { lookUp } from '../util/names.js';
import type { Cause } from './causes.js';
import { confidenceObjection, isOnDuty, placeObjection, wantsEveryUpload, wantsParcels } from './filters.js';
import type { Progress, RuleRecord } from './memory.js';
import type { CameraPauses } from './pauses.js';
import { type Candidate, labelsOf, type TrackedStill } from './trackStill.js';

/** What one rule makes of one candidate or, with none, of the upload itself. */
export interface Finding {
  readonly rule: Rule;
  readonly candidate?: Candidate;
  /** Absent for an arrival, as in every message. */
  readonly when?: Verb;
  /** Only a `match` goes on to the throttle. */
  readonly result: 'match' | 'passed over' | 'paused' | 'off';
  /** Why it is no match or, once throttled, why it does not go at once. */
  readonly why?: Cause;
  /** It is in the rule's zone, and the model is sure enough of it. */
  readonly isInZone?: boolean;
  /** It is in the rule's zone, but too faint to count. */
  readonly isFaintInZone?: boolean;
  /** What the rule's record is to say of the track. For a match, the throttle decides that. */
  readonly state?: Progress['state'];
}

/** One rule, and all that it may consult. */
interface Inputs {
  readonly rule: Rule;
  readonly record: RuleRecord;
  readonly still: TrackedStill;
  readonly setup: Setup;
  readonly pauses: CameraPauses;
}

/** A finding, before it is joined to its rule and candidate. */
type Ruling = Omit<Finding, 'rule' | 'candidate'>;

const passOver = (why: Cause, state?: Progress['state']): Ruling => ({ result: 'passed over', why, state });
const HERE_BEFORE = passOver({ code: 'here before' });

/** `arrives` and `stays` match a track's entry, in a still that shows it. `leaves` matches its exit. */
export function match(inputs: Inputs): Finding[] {
  const { rule, still } = inputs;
  const exits = rule.when.verb === 'leaves' ? still.exits.flatMap((one) => matchExit(one, inputs) ?? []) : [];
  const leaving = new Set(exits.map(({ candidate }) => candidate?.track));
  const labels = labelsOf(rule, still.observation);
  const wanted = still.candidates.filter(
    ({ detection, track, parcel }) => !parcel && isWanted(detection.label, labels) && !(track && leaving.has(track)),
  );
  const parcels = wantsParcels(rule) ? still.candidates.flatMap((one) => matchParcel(one, inputs) ?? []) : [];
  const progress = new Map(inputs.record.tracks.map(({ id, state }) => [id, state]));
  const inView = [...groupBy(wanted, (candidate) => candidate.track?.id ?? candidate)].map(([, boxes]) =>
    matchSighting(boxes, progress, inputs),
  );
  const findings = [...exits, ...parcels, ...(still.isFirst ? withAllInView(inView, inputs) : inView)];

  // With no model and nothing to compare with, only the owner can tell what a picture shows.
  const wantsUpload = wantsEveryUpload(rule) || (still.isFirst && still.observation.outcome === 'not-analysed');
  const hasSubject = findings.some(({ result }) => result !== 'passed over');
  return wantsUpload && !hasSubject ? [...findings, { rule, ...byTime(inputs) }] : findings;
}

/** `boxes` are all that the still shows of one track, the best first. */
function matchSighting(
  boxes: readonly [Candidate, ...Candidate[]],
  progress: ReadonlyMap<number, Progress['state']>,
  inputs: Inputs,
): Finding {
  const { rule, record, still } = inputs;
  const sure = boxes.filter(({ detection, isConfirmed }) => !confidenceObjection(detection, isConfirmed, rule));
  const candidate =
    sure.find(({ detection }) => !placeObjection(detection, rule, cameraOf(inputs))) ?? sure[0] ?? boxes[0];
  const { detection, isConfirmed, track } = candidate;
  const entry = track && entryOf(track, record.zone);
  const isInside = entry && entry.exitMs === undefined && entry.untilMs === still.observation.atMs;
  // Its entry says who is in the zone, whichever side of its edge this one box falls on.
  const outside = isInside ? undefined : placeObjection(detection, rule, cameraOf(inputs));
  const objection = confidenceObjection(detection, isConfirmed, rule) ?? outside;
  if (objection) return { rule, candidate, isFaintInZone: !outside, ...passOver(objection) };

  const inZone = { rule, candidate, isInZone: true };
  // Motion has no entry, and a rule for any upload needs none.
  if (!track || wantsEveryUpload(rule)) return { ...inZone, ...byTime(inputs) };
  return { ...inZone, ...(entry ? matchEntry(candidate, entry, progress, inputs) : HERE_BEFORE) };
}

function matchEntry(
  candidate: Candidate,
  entry: Entry,
  progress: ReadonlyMap<number, Progress['state']>,
  inputs: Inputs,
): Ruling {
  const state = candidate.track && progress.get(candidate.track.id);
  const { verb, forMs } = inputs.rule.when;
  if (state !== 'waiting' && !isNewEntry(candidate, entry))
    return verb === 'leaves' ? passOver({ code: 'not left' }) : HERE_BEFORE;
  if (verb === 'leaves') return passOver({ code: 'not left' }, 'waiting');
  if (state === 'notified' || state === 'silent') return passOver({ code: 'notified' });
  if (state === 'used up') return passOver({ code: state });
  if (entry.untilMs - entry.sinceMs < forMs) return passOver({ code: 'brief', forMs }, 'waiting');

  const when = verb === 'stays' ? verb : undefined;
  // A person alerts as soon as the rule may. For anything else it is the time of its entry that counts, and once only.
  if (isPerson(candidate.detection.label)) return { when, state: 'waiting', ...byTime(inputs) };
  return { when, state: 'used up', ...byTime(inputs, entry.sinceMs, forMs) };
}

/** A vehicle that drives off has moved lately too, but it entered before it last stood. */
function isNewEntry({ detection, track, hasMovedLately }: Candidate, { sinceMs, wasThere }: Entry): boolean {
  return hasMovedLately && !wasThere && (!isVehicle(detection.label) || sinceMs >= (track?.moved?.sinceMs ?? Infinity));
}

function matchExit({ track, zone, atMs, latestMs }: Exit, inputs: Inputs): Finding | undefined {
  const { rule, record, still } = inputs;
  const { observation, candidates } = still;
  const label = [track.label, ...(track.otherLabels ?? [])].find((one) => isWanted(one, labelsOf(rule, observation)));
  if (zone !== record.zone || !label || !observation.picture) return undefined;

  const box = candidates.find((other) => other.track === track)?.detection.box ?? track.last.box;
  const detection = { label, confidence: track.confidence, box };
  const inPixels = { ...detection, box: scaleBox(box, observation.picture.width, observation.picture.height) };
  const candidate = { detection, inPixels, track, hasMovedLately: true, isConfirmed: hasArrived(track) };
  if (confidenceObjection(detection, candidate.isConfirmed, rule)) return undefined;
  return { rule, candidate, when: 'leaves', ...byTime(inputs, inputs.pauses.at(latestMs) ? latestMs : atMs) };
}

/** What was left or taken has the time at which someone was near it. */
function matchParcel(candidate: Candidate, inputs: Inputs): Finding | undefined {
  const { rule } = inputs;
  const { parcel, detection } = candidate;
  if (parcel?.verb !== rule.when.verb) return undefined;
  const found = { rule, candidate, when: parcel.verb === 'leaves' ? parcel.verb : undefined };
  const objection = placeObjection(detection, rule, cameraOf(inputs));
  return { ...found, ...(objection ? passOver(objection) : { isInZone: true, ...byTime(inputs, parcel.person.atMs) }) };
}

/** Whether the schedule and the pauses let a rule tell of an entry or an exit, which falls due `forMs` after it happens. */
function byTime({ rule, still, setup, pauses }: Inputs, atMs = still.observation.atMs, forMs = 0): Ruling {
  if (!isOnDuty(rule, atMs + forMs, setup.timezone, setup.location)) return { result: 'off' };
  const [now, then] = [pauses.at(still.observation.atMs), pauses.at(atMs)];
  if (now) return { result: 'paused', why: { code: 'paused', pause: now } };
  return then ? { result: 'paused', why: { code: 'was paused', pause: then } } : { result: 'match' };
}

/** An alert for a camera's first still takes the place of the notice of what is already there, so it names that too. */
function withAllInView(findings: readonly Finding[], { rule }: Inputs): readonly Finding[] {
  if (rule.when.verb !== 'arrives' || !findings.some(({ result }) => result === 'match')) return findings;
  return findings.map((finding) => (finding.isInZone ? { ...finding, result: 'match', why: undefined } : finding));
}

const cameraOf = ({ setup, still }: Inputs): CameraConfig | undefined =>
  lookUp(setup.cameras, still.observation.camera);
