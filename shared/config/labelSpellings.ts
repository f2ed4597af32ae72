import pluralize from 'pluralize';
import { ANY_UPLOAD, GROUPS, MOTION, PARCEL_LABEL } from '../domain/labels.js';
import { unique } from '../util/lists.js';
import type { Config } from './configSchema.js';

const SYNONYMS = new Map([
  ...['human', 'pedestrian', 'visitor'].map((word) => [word, 'person'] as const),
  ...['bike', 'cycle', 'push bike'].map((word) => [word, 'bicycle'] as const),
  ...['motorbike', 'motor bike', 'moped'].map((word) => [word, 'motorcycle'] as const),
  ...['plane', 'aeroplane'].map((word) => [word, 'airplane'] as const),
  ['lorry', 'truck'],
  ['automobile', 'car'],
]);

/** "people and cars" is `person` and `car`. */
const usualFormsOf = (typed: string): string[] =>
  typed.split(/ (?:and|or|&) /).map((word) => {
    const singular = pluralize.singular(word.replace(/[\s_-]+/g, ' '));
    return SYNONYMS.get(singular) ?? singular;
  });

/**
 * Puts each rule's labels into the model's own words. A word that the model knows stays as it is. While its labels
 * are not known, a rule wants both what was typed and the usual form.
 */
export function withModelLabels<T extends Config>(config: T, modelLabels?: readonly string[]): T {
  const known = [
    ...(modelLabels ?? []).map((label) => label.toLowerCase()),
    ...GROUPS.keys(),
    PARCEL_LABEL,
    MOTION,
    ANY_UPLOAD,
  ];
  const resolve = (typed: string): string[] => {
    if (known.includes(typed)) return [typed];
    const usual = usualFormsOf(typed);
    if (!modelLabels) return [typed, ...usual];
    return usual.every((label) => known.includes(label)) ? usual : [typed];
  };
  return {
    ...config,
    rules: config.rules.map((rule) => ({ ...rule, labels: rule.labels && unique(rule.labels.flatMap(resolve)) })),
  };
}
