import type { z } from 'zod';
import { oneLine } from '../util/text.js';

/** Values that may be or hold a credential. */
const SECRET_NAME = /password|secret|key|source|webhook|sip|url|token|ntfy|mqtt/i;

/** The one form of every complaint about a value: its name, what was wanted and what arrived. */
export function describeProblem(name: string, wanted: string, found: unknown): string {
  if (found === undefined) return `${name} is not set: expected ${wanted}.`;
  const isSecret =
    SECRET_NAME.test(name.split('.').at(-1) ?? '') || (typeof found === 'string' && /SG\.\S{8}/.test(found));
  return `${name}: expected ${wanted}, but found ${describeValue(found, isSecret)}.`;
}

export function describeIssue(name: string, issue: z.core.$ZodIssue): string {
  return describeProblem(name, issue.message, issue.input);
}

function describeValue(value: unknown, isSecret: boolean): string {
  if (Array.isArray(value)) return value.length === 0 ? 'an empty list' : `a list of ${value.length}`;
  if (typeof value === 'number' || typeof value === 'boolean') return isSecret ? 'something else' : String(value);
  if (typeof value !== 'string') return value === null ? 'nothing' : 'a block of settings';
  return isSecret ? `something else (${value.length} characters, not shown)` : `"${oneLine(value, 80)}"`;
}
