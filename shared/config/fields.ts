import { z } from 'zod';
import { listOf } from '../util/text.js';
import { formatDuration, parseDurationMs } from '../util/time.js';
import { CATALOGUE, findInCatalogue, isModelFile, NO_MODEL } from '../vision/catalogue/catalogue.js';
import { DETAILS } from '../vision/choices.js';
import { parseAddress, splitAddresses } from './addresses.js';
import { hasReferences } from './references.js';

// Settings and YAML scalars both arrive as text, so "007" and "no" are never taken for a number or a boolean
// by accident. Each field here reads its own type from that text. Every error is a phrase that follows "expected".

/** A field read by `parse`, which returns undefined for text it does not accept. */
export function field<T>(wanted: string, parse: (text: string) => T | undefined): z.ZodType<T, string> {
  return z.string({ error: wanted }).transform((text, context) => {
    const value = parse(text.trim());
    if (value === undefined) context.addIssue({ code: 'custom', message: wanted, input: text });
    return value ?? z.NEVER;
  });
}

/** A YAML list, or one comma-separated string. */
export function list<T>(item: z.ZodType<T>, split = (text: string): string[] => text.split(/[,;\n]/)): z.ZodType<T[]> {
  const toItems = (value: unknown): unknown =>
    [value].flat().flatMap((part) => (typeof part === 'string' ? split(part).filter((text) => text.trim()) : [part]));
  return z.preprocess(toItems, z.array(item).min(1, 'a list of one or more')).meta({ oneOrMany: true });
}

const spellingOf = (word: string): string =>
  word
    .toLowerCase()
    .replace(/[\s_-]+/g, '')
    .replace('center', 'centre');

export function choice<const T extends string>(...options: T[]): z.ZodType<T, string> {
  const find = (text: string): T | undefined => options.find((option) => spellingOf(option) === spellingOf(text));
  return field(listOf(options, 'disjunction'), find).meta({ suggestions: options });
}

export function duration(minMs: number, maxMs: number): z.ZodType<number, string> {
  const wanted = `a duration from ${formatDuration(minMs)} to ${formatDuration(maxMs)} with its unit, such as 90s or 1.5m`;
  return field(wanted, (text) => within(parseDurationMs(text), minMs, maxMs));
}

export function wholeNumber(min: number, max: number): z.ZodType<number, string> {
  const parse = (text: string): number | undefined => within(/^\d+$/.test(text) ? Number(text) : undefined, min, max);
  return field(`a whole number from ${min} to ${max}`, parse).meta({ type: ['integer', 'string'] });
}

export const sizeInBytes = field('a size of 1MB or more, such as 500MB or 2GB', (text) => {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*([mgt])b?$/i.exec(text) ?? [];
  const bytes = Number(amount) * 1000 ** (2 + 'mgt'.indexOf(unit.toLowerCase()));
  return bytes >= 1e6 ? bytes : undefined;
});

/** A limit that `word` lifts. */
export function orNever(limit: z.ZodType<number, string>, word: string): z.ZodType<number, string> {
  const wanted = `${wantedBy(limit)}, or "${word}"`;
  return field(wanted, (text) => (text.toLowerCase() === word ? Infinity : limit.safeParse(text).data));
}

/** A value that stays text. It is checked now or, if it holds a `${NAME}`, when `expandAs` fills that in. */
export function orReference(schema: z.ZodType<unknown, string>): z.ZodType<string, string> {
  return field(wantedBy(schema), (text) => (hasReferences(text) || schema.safeParse(text).success ? text : undefined));
}

const wantedBy = (schema: z.ZodType): string => schema.safeParse('').error?.issues[0]?.message ?? '';

export const text = z.string({ error: 'text' });

export const name = field('a name', (value) => value.normalize() || undefined);

export const share = field('a number from 0 to 1, or a percentage such as 50%', (value) => {
  const [, number, percent] = /^(\d*[.,]?\d+(?:e-?\d+)?)\s*(%)?$/i.exec(value) ?? [];
  return within(Number(number?.replace(',', '.')) / (percent ? 100 : 1), 0, 1);
}).meta({ type: ['number', 'string'] });

export const flag = field('true or false', (value) =>
  /^(true|yes|on|1)$/i.test(value) ? true : /^(false|no|off|0)$/i.test(value) ? false : undefined,
).meta({ type: ['boolean', 'string'] });

export const httpUrl = field('an http:// or https:// address', (value) =>
  /^https?:\/\//i.test(value) && URL.canParse(value) ? value : undefined,
);

export const modelName = field(
  `a .onnx file or one of ${CATALOGUE.map((model) => model.name).join(', ')}, or ${NO_MODEL}`,
  (value) =>
    findInCatalogue(value)?.name ??
    (value.toLowerCase() === NO_MODEL ? NO_MODEL : isModelFile(value) ? value : undefined),
).meta({ suggestions: CATALOGUE.map((model) => model.name) });

export const detail = choice(...DETAILS);

export const ADDRESS_WANTED = 'an email address such as ana@example.org';

export const address = field(ADDRESS_WANTED, parseAddress);

export const addresses = list(orReference(address), splitAddresses);

export const PLACEHOLDERS = ['what', 'camera', 'time', 'date', 'file', 'size', 'rule'] as const;

export const template = field(`text whose placeholders are among {${PLACEHOLDERS.join('}, {')}}`, (value) => {
  const used = [...value.matchAll(/\{(\w+)\}/g)].map(([, placeholder]) => placeholder);
  return used.every((placeholder) => PLACEHOLDERS.some((known) => known === placeholder)) ? value : undefined;
});

function within(value: number | undefined, min: number, max: number): number | undefined {
  return value !== undefined && value >= min && value <= max ? value : undefined;
}
