import { z } from 'zod';
import type { Rule } from '../config/ruleSchema.js';
import { countSchema, tally } from '../domain/labels.js';
import { groupBy, uniqueBy } from '../util/lists.js';
import type { Finding } from './match.js';
import type { Observation } from './observation.js';
import { type Cause, causeSchema } from './causes.js';
import type { Throttled } from './throttle.js';
import type { TrackedStill } from './trackStill.js';

// Why a still did or did not alert. Events store these, and reasonWording.ts puts them into words.

const counts = z.array(countSchema);

export const reasonSchema = z.discriminatedUnion('code', [
  /** What a rule made of something. With no counts, that is the upload itself. */
  z.object({ code: z.literal('alerts'), rule: z.string(), counts }),
  z.object({ code: z.enum(['holds back', 'passes over']), rule: z.string(), counts, cause: causeSchema }),
  z.object({ code: z.literal('off'), rule: z.string() }),
  z.object({ code: z.enum(['marked', 'unwanted']), counts }),
  z.object({ code: z.literal('turned'), counts, degrees: z.number() }),
  z.object({ code: z.enum(['forgotten', 'left out']), count: z.number() }),
  z.object({ code: z.enum(['no rule', 'unchanged', 'no motion', 'unread', 'no picture', 'nothing', 'repeat']) }),
]);

export type Reason = z.output<typeof reasonSchema>;

/** `rules.off` are those whose schedules leave out the still's time. */
export function reasonsFor(
  { observation, marked = [], forgottenCount = 0 }: TrackedStill,
  findings: readonly Finding[],
  throttled: readonly Throttled[],
  rules: { readonly all: readonly Rule[]; readonly off: readonly Rule[] },
): Reason[] {
  const having = (result: Finding['result']): Finding[] => findings.filter((finding) => finding.result === result);
  const passed = [...having('passed over'), ...having('off')].filter(({ rule }) => !rules.off.includes(rule));
  const reasons: Reason[] = [
    ...grouped([...throttled, ...having('paused')]).map(({ cause, ...rest }): Reason =>
      cause ? { code: 'holds back', cause, ...rest } : { code: 'alerts', ...rest },
    ),
    ...rules.off.map(({ name }): Reason => ({ code: 'off', rule: name })),
    ...grouped(passed).map(({ cause = { code: 'was off' }, ...rest }): Reason => ({
      code: 'passes over',
      cause,
      ...rest,
    })),
  ];
  if (marked.length > 0) reasons.push({ code: 'marked', counts: tally(marked) });
  if (reasons.length === 0) reasons.push(whyNothing(observation, rules.all));
  for (const [degrees = 0, found] of groupBy(observation.detections, ({ turnDegrees }) => turnDegrees))
    if (degrees !== 0) reasons.push({ code: 'turned', counts: tally(found), degrees: Math.abs(degrees) });
  if (forgottenCount > 0) reasons.push({ code: 'forgotten', count: forgottenCount });
  if (observation.leftOutCount) reasons.push({ code: 'left out', count: observation.leftOutCount });
  return reasons;
}

/** One for each rule and cause, which counts all that it applies to. */
function grouped(findings: readonly Finding[]): { rule: string; cause?: Cause; counts: z.output<typeof counts> }[] {
  return [...groupBy(findings, ({ rule, why }) => JSON.stringify([rule.name, why])).values()].map((alike) => {
    const seen = uniqueBy(alike, ({ candidate }) => candidate).flatMap(({ candidate, when }) =>
      candidate ? [{ ...candidate.detection, when }] : [],
    );
    return { rule: alike[0].rule.name, cause: alike[0].why, counts: tally(seen) };
  });
}

function whyNothing({ outcome, detections, problem }: Observation, rules: readonly Rule[]): Reason {
  if (rules.length === 0) return { code: 'no rule' };
  if (outcome === 'unchanged') return { code: 'unchanged' };
  if (outcome === 'not-analysed') return { code: 'no motion' };
  if (outcome !== 'analysed') return { code: problem ? 'unread' : 'no picture' };
  return detections.length === 0 ? { code: 'nothing' } : { code: 'unwanted', counts: tally(detections) };
}
