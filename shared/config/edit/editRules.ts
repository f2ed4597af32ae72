import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { DEFAULT_CONFIG } from '../configSchema.js';
import { list } from '../fields.js';
import { splitPeriods } from '../schedule/periods.js';
import { editYaml, valuesOf } from './editYaml.js';
import { blockOf, type Edit, isBlank, listIn } from './values.js';

// A form has one line for each text, so a line break within one would come back as a change.
const text = z
  .string()
  .transform((value) => (isBlank(value) ? '' : value.trim().replace(/\s*\n\s*/g, ' ')))
  .catch('');
const texts = (split?: (text: string) => string[]): z.ZodType<readonly string[]> =>
  list(text, split)
    .transform((all) => all.filter(Boolean))
    .catch([]);

const draftSchema = z.object({
  name: text,
  cameras: texts(),
  labels: texts(),
  when: text,
  zones: texts(),
  schedule: texts(splitPeriods),
  cooldown: text,
  notify: texts(),
});

/** A rule in its owner's own spelling, as a form has it. An empty list or text stands for the default. */
export type RuleDraft = z.output<typeof draftSchema>;

export const BLANK_RULE: RuleDraft = draftSchema.parse({});

const DEFAULT_RULES = DEFAULT_CONFIG.rules.map(({ name }) => ({ name }));

const rulesIn = (yaml: Buffer): readonly unknown[] | undefined => listIn(blockOf(valuesOf(yaml)).rules);

/** Each rule of a valid file. */
export const ruleDraftsOf = (yaml: Buffer): RuleDraft[] =>
  (rulesIn(yaml) ?? DEFAULT_RULES).map((rule) => draftSchema.parse(blockOf(rule)));

/** Writes only the keys that are given, and differ from the file's. */
export function withRule(yaml: Buffer, index: number, draft: Partial<RuleDraft>): Buffer {
  const changed = changedKeys(ruleDraftsOf(yaml)[index] ?? BLANK_RULE, draft);
  return editRules(
    yaml,
    changed.map(([key, value]) => ({ path: ['rules', index, key], value })),
  );
}

export function withNewRule(yaml: Buffer, draft: Partial<RuleDraft>): Buffer {
  const value = Object.fromEntries(changedKeys(BLANK_RULE, draft));
  return editRules(yaml, [{ path: ['rules', ruleDraftsOf(yaml).length], value }]);
}

export const withoutRule = (yaml: Buffer, index: number): Buffer => editRules(yaml, [{ path: ['rules', index] }]);

function changedKeys(before: RuleDraft, draft: Partial<RuleDraft>): [string, unknown][] {
  return draftSchema.keyof().options.flatMap((key): [string, unknown][] => {
    const value = draft[key];
    return value === undefined || isDeepStrictEqual(value, before[key])
      ? []
      : [[key, value.length > 0 ? value : undefined]];
  });
}

/** A file with no rules has the default one, which is written out first. */
const editRules = (yaml: Buffer, edits: readonly Edit[]): Buffer =>
  editYaml(yaml, rulesIn(yaml) ? edits : [{ path: ['rules'], value: DEFAULT_RULES }, ...edits]);
