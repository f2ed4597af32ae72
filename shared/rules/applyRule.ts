import type { Rule } from '../config/ruleSchema.js';
import type { Setup } from '../config/setup.js';
import { describeSightings, isVehicle, isWanted, tally } from '../domain/labels.js';
import { lookUp } from '../util/names.js';
import { oneLine } from '../util/text.js';
import { confidenceObjection, isOnDuty, placeObjection, wantsEveryUpload } from './filters.js';
import { type Candidate, labelsOf } from './follow.js';
import type { Observation } from './observation.js';

/** What one rule makes of an upload, before any cooldown or limit. */
export interface RuleResult {
  readonly rule: Rule;
  /** What it would alert on. */
  readonly due: readonly Candidate[];
  /** It would alert on the upload itself, whatever is in it. */
  readonly wantsUpload: boolean;
  /** Parked where the rule looks, so that driving off is no news either. */
  readonly parked: readonly Candidate[];
  readonly reasons: readonly string[];
}

export const describeCandidates = (candidates: readonly Candidate[]): string =>
  oneLine(describeSightings(tally(candidates.map(({ detection }) => detection))));

export function applyRule(
  rule: Rule,
  candidates: readonly Candidate[],
  observation: Observation,
  setup: Setup,
  isFirstPicture: boolean,
): RuleResult {
  const camera = lookUp(setup.cameras, observation.camera);
  const wanted = candidates.filter(({ detection }) => isWanted(detection.label, labelsOf(rule, observation)));
  const parked = wanted.filter(
    ({ detection, isNews }) => !isNews && isVehicle(detection.label) && !placeObjection(detection, rule, camera),
  );
  if (!isOnDuty(rule, observation.atMs, setup.timezone)) {
    return { rule, due: [], wantsUpload: false, parked, reasons: [`"${rule.name}" is off at this time.`] };
  }

  const objectionTo = (candidate: Candidate): string | undefined =>
    confidenceObjection(candidate.detection, rule) ??
    placeObjection(candidate.detection, rule, camera) ??
    (wantsEveryUpload(rule) ? undefined : noveltyObjection(candidate, rule));
  const objections = wanted.map(objectionTo);
  const having = (objection?: string): Candidate[] => wanted.filter((_, index) => objections[index] === objection);
  const reasons = [...new Set(objections)].flatMap((objection) =>
    objection ? [`"${rule.name}" passes over ${describeCandidates(having(objection))}: ${objection}.`] : [],
  );
  // With no model and nothing to compare with, only the owner can tell what a picture shows.
  const isBlind = isFirstPicture && observation.outcome === 'not-analysed';
  return { rule, due: having(undefined), wantsUpload: wantsEveryUpload(rule) || isBlind, parked, reasons };
}

function noveltyObjection({ thing, isNews }: Candidate, rule: Rule): string | undefined {
  if (!isNews) return 'here before';
  return thing?.settledRules.includes(rule.name) ? 'the same visit as before' : undefined;
}
