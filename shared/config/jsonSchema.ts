import { z } from 'zod';
import { configSchema } from './configSchema.js';

/** watchpost.yaml as editors understand it. */
export function configJsonSchema(): object {
  const schema = z.toJSONSchema(configSchema, { io: 'input', target: 'draft-7' });
  return JSON.parse(JSON.stringify({ title: 'watchpost.yaml', ...schema }), asWritten) as object;
}

interface Node {
  readonly oneOrMany?: true;
  /** zod drops `examples` from a field that transforms. */
  readonly suggestions?: string[];
  /** Other forms that are turned into this one before it is read. */
  readonly alsoTypes?: string[];
  readonly type?: unknown;
}

/** Undoes what reading adds: a channel's `kind`, and the list around a single value. */
function asWritten(key: string, value: unknown): unknown {
  if (key === 'kind') return undefined;
  if (key === 'required' && Array.isArray(value)) return value.filter((name) => name !== 'kind');
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const { oneOrMany, suggestions, alsoTypes, ...node } = value as Node;
  if (alsoTypes) return { ...node, type: [node.type, ...alsoTypes] };
  if (suggestions) return { ...node, examples: suggestions };
  if (oneOrMany) return { ...node, type: ['array', 'string'] };
  // A key may be left with nothing after it.
  return node.type === 'object' ? { ...node, type: ['object', 'null'] } : node;
}
