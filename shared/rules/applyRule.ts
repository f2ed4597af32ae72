import type { Rule } from '../config/ruleSchema.js';
import type { Setup } from '../config/setup.js';
import { describeSightings, isWanted, tally } from '../domain/labels.js';
import { lookUp } from '../util/names.js';
import { oneLine } from '../util/text.js';
import { confidenceObjection, isOnDuty, placeObjection, wantsEveryUpload } from './filters.js';
import { type Candidate, type Followed, labelsOf, onePerThing } from './follow.js';
import type { Ledger, Note } from './memory.js';
import { watchFor } from './watchFor.js';

/** What one rule makes of an upload, before any cooldown or limit. */
export interface RuleResult {
  readonly rule: Rule;
  /** What it would alert on. */
  readonly due: readonly Candidate[];
  /** It would alert on the upload itself, whatever is in it. */
  readonly wantsUpload: boolean;
  /** What is of its labels and in its place, however faint and at whatever time. */
  readonly inPlace: readonly Candidate[];
  /** Those of `inPlace` that the model is sure enough of. */
  readonly believed: readonly Candidate[];
  /** Its notes, with this still taken in. */
  readonly notes: readonly Note[];
  readonly reasons: readonly string[];
}

const describeCandidates = (candidates: readonly Candidate[]): string =>
  oneLine(describeSightings(tally(candidates.map(({ detection }) => detection))));

export function applyRule(rule: Rule, followed: Followed, ledger: Ledger, setup: Setup): RuleResult {
  const { observation, candidates, isFirst } = followed;
  const camera = lookUp(setup.cameras, observation.camera);
  const wanted = candidates.filter(({ detection }) => isWanted(detection.label, labelsOf(rule, observation)));
  const doubtOf = ({ detection, isPlain }: Candidate): string | undefined =>
    confidenceObjection(detection, isPlain, rule);
  const inPlace = wanted.filter(({ detection }) => !placeObjection(detection, rule, camera));
  const believed = inPlace.filter((candidate) => !doubtOf(candidate));
  const outside = wanted.filter(({ thing }) => !inPlace.some((other) => other.thing === thing));
  const own = ledger.notes.filter((note) => note.rule === rule.name);
  const { notes, timingObjection, leaving } = watchFor(rule, own, followed, { inPlace, believed, outside });

  const common = { rule, inPlace, believed, notes };
  if (!isOnDuty(rule, observation.atMs, setup.timezone, setup.location)) {
    const kept = notes.filter((note) => !leaving.some(({ thing }) => thing?.id === note.thing));
    return { ...common, notes: kept, due: [], wantsUpload: false, reasons: [`"${rule.name}" is off at this time.`] };
  }

  const staying = wanted.filter((candidate) => !leaving.includes(candidate));
  const objections = staying.map(
    (candidate) =>
      doubtOf(candidate) ??
      placeObjection(candidate.detection, rule, camera) ??
      (wantsEveryUpload(rule) ? undefined : timingObjection(candidate)),
  );
  const having = (objection?: string): Candidate[] => staying.filter((_, index) => objections[index] === objection);
  const reasons = [...new Set(objections)].flatMap((objection) =>
    objection ? [`"${rule.name}" passes over ${describeCandidates(having(objection))}: ${objection}.`] : [],
  );
  // With no model and nothing to compare with, only the owner can tell what a picture shows.
  const wantsUpload = wantsEveryUpload(rule) || (isFirst && observation.outcome === 'not-analysed');
  return { ...common, due: onePerThing([...having(undefined), ...leaving]), wantsUpload, reasons };
}
