import { isSameName } from '../config/block.js';
import type { Rule } from '../config/ruleSchema.js';
import type { Detection } from '../vision/detection.js';
import { ANY_UPLOAD, describeSightings, isWanted, tally } from './labels.js';

export interface Observation {
  readonly camera: string;
  readonly outcome: 'analysed' | 'not-analysed' | 'unreadable' | 'not-a-picture';
  readonly detections: readonly Detection[];
}

/** A rule that fired, and what for. */
export interface Match {
  readonly rule: Rule;
  readonly detections: readonly Detection[];
}

export interface Decision {
  /** Empty when there is no alert. */
  readonly matches: readonly Match[];
  readonly reasons: readonly string[];
}

export function rulesFor(camera: string, rules: readonly Rule[]): Rule[] {
  return rules.filter(({ cameras }) => cameras?.some((name) => isSameName(name, camera)) ?? true);
}

export function judge({ camera, outcome, detections }: Observation, rules: readonly Rule[]): Decision {
  const matches = rulesFor(camera, rules)
    .map((rule) => ({
      rule,
      detections: detections.filter(
        ({ label, confidence }) => isWanted(label, rule.labels) && confidence >= rule.confidence,
      ),
    }))
    .filter(
      (match) => match.detections.length > 0 || match.rule.labels.includes(ANY_UPLOAD) || outcome === 'not-analysed',
    );
  const reasons = matches.map(
    (match) => `"${match.rule.name}" alerts on ${describeSightings(tally(match.detections)) || 'this upload'}.`,
  );
  return { matches, reasons: matches.length > 0 ? reasons : ['No rule asks for what is in this upload.'] };
}
