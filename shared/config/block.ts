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
