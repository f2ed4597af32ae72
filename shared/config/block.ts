import { z } from 'zod';
import { suggest } from '../util/text.js';

/** A block of settings. An unknown key is refused, since ignoring a misspelt one could silence a camera. */
export function block<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const known = Object.keys(shape).filter((key) => key !== 'kind');
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? suggest(issue.keys[0] ?? '', known)
        : `settings such as "${known[0] ?? ''}: ..."`,
  });
}

/** Entries under names of the user's choosing. */
export function named<T>(entry: z.ZodType<T>): z.ZodType<Map<string, T>> {
  return z
    .record(z.string(), entry, { error: 'names, each followed by a colon and its settings' })
    .transform((entries) => new Map(Object.entries(entries).map(([name, value]) => [name.normalize(), value])));
}

/** People do not keep to one letter case, in files or in upload folders. */
export function lookUp<T>(entries: ReadonlyMap<string, T>, name: string): T | undefined {
  return entries.get(name) ?? [...entries].find(([key]) => isSameName(key, name))?.[1];
}

const fold = (name: string): string => name.normalize().toLowerCase();

export const isSameName = (a: string, b: string): boolean => fold(a) === fold(b);

export function namesNotIn(others: readonly string[], names: Iterable<string>): string[] {
  const taken = new Set(others.map(fold));
  return [...names].filter((name) => !taken.has(fold(name)));
}
