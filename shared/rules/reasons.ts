import pluralize from 'pluralize';
import type { Rule } from '../config/ruleSchema.js';
import { describeSightings, tally } from '../domain/labels.js';
import { LIMITS } from '../scene/numbers.js';
import { groupBy, unique, uniqueBy } from '../util/lists.js';
import { oneLine } from '../util/text.js';
import type { Finding } from './match.js';
import type { Observation } from './observation.js';
import type { Throttled } from './throttle.js';
import type { TrackedStill } from './trackStill.js';

// Programs read these sentences, and web/pages/reasons.ts rewords them, so their forms stay as they are.

/** Why a still did or did not alert. `rules.off` are those whose schedules leave out its time. */
export function reasonsFor(
  { observation, marked = [], forgottenCount = 0 }: TrackedStill,
  findings: readonly Finding[],
  throttled: readonly Throttled[],
  rules: { readonly all: readonly Rule[]; readonly off: readonly Rule[] },
): string[] {
  const having = (result: Finding['result']): Finding[] => findings.filter((finding) => finding.result === result);
  const reasons = unique([
    ...sentences(throttled, ({ action, why = '' }, what) =>
      action === 'now'
        ? `alerts on ${what}.`
        : `holds back ${what}: ${why}.${action === 'later' ? ' A follow-up will show it.' : ''}`,
    ),
    ...sentences(having('paused'), ({ why = '' }, what) => `holds back ${what}: ${why}.`),
    ...rules.off.map(({ name }) => `"${name}" is off at this time.`),
    ...sentences(
      [...having('passed over'), ...having('off')].filter(({ rule }) => !rules.off.includes(rule)),
      ({ why = 'the rule was off at the time' }, what) => `passes over ${what}: ${why}.`,
    ),
    marked.length > 0
      ? `What looks like ${oneLine(describeSightings(tally(marked)))} is something that you marked as a false alert.`
      : undefined,
  ]);
  if (reasons.length === 0) reasons.push(whyNothing(observation, rules.all));
  for (const [degrees = 0, found] of groupBy(observation.detections, ({ turnDegrees }) => turnDegrees))
    if (degrees !== 0)
      reasons.push(`A second look, turned by ${Math.abs(degrees)} degrees, found ${describeSightings(tally(found))}.`);
  if (forgottenCount > 0)
    reasons.push(
      `The camera remembers ${LIMITS.mostTracks} things, and has had to forget ${forgottenCount}, people last.`,
    );
  if (observation.leftOutCount)
    reasons.push(
      `The agent left out ${pluralize('changed still', observation.leftOutCount, true)} before this one, to keep within dailyUploads.`,
    );
  return reasons;
}

/** One for each rule and cause, which names all that it applies to. */
function sentences<T extends Finding>(findings: readonly T[], say: (finding: T, what: string) => string): string[] {
  return [...groupBy(findings, ({ rule, why }) => JSON.stringify([rule.name, why])).values()].map((alike) => {
    const seen = uniqueBy(alike, ({ candidate }) => candidate).flatMap(({ candidate, when }) =>
      candidate ? [{ ...candidate.detection, when }] : [],
    );
    return `"${alike[0].rule.name}" ${say(alike[0], oneLine(describeSightings(tally(seen))) || 'this upload')}`;
  });
}

function whyNothing({ outcome, detections, problem }: Observation, rules: readonly Rule[]): string {
  if (rules.length === 0) return 'No rule covers this camera.';
  if (outcome === 'unchanged') return 'Nothing has changed since the last picture, so the model was not run.';
  if (outcome === 'not-analysed') return 'No model saw this picture, and nothing in it moved.';
  if (outcome !== 'analysed') return problem ? 'No model saw this file.' : 'The file is not a picture.';
  return detections.length === 0 ? 'Nothing was found.' : `No rule asks for ${describeSightings(tally(detections))}.`;
}
