import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument, type YAMLError } from 'yaml';
import type { z } from 'zod';
import { ConfigError, messageOf } from '../util/errors.js';
import { decodeText, formatBytes, oneLine } from '../util/text.js';
import { describeIssue } from './problems.js';

const MAX_BYTES = 1_000_000;

export interface Problem {
  readonly path: readonly PropertyKey[];
  readonly text: string;
}

/** Reads a YAML file into a schema, then runs `crossCheck`. Every complaint names its line. */
export function readYaml<T>(
  bytes: Uint8Array,
  fileName: string,
  schema: z.ZodType<T>,
  crossCheck: (value: T) => Problem[],
): T {
  if (bytes.length > MAX_BYTES) throw new ConfigError(`${fileName} is over the limit of ${formatBytes(MAX_BYTES)}.`);
  const lineCounter = new LineCounter();
  const options = { schema: 'failsafe', merge: true, prettyErrors: false, lineCounter };
  const document = parseDocument(decodeText(bytes, fileName), options);
  const at = (offset: number, text: string): string => `${fileName} line ${lineCounter.linePos(offset).line}: ${text}`;

  const [syntaxError] = [...document.errors, ...document.warnings];
  if (syntaxError) throw new ConfigError(at(syntaxError.pos[0], describeSyntaxError(syntaxError)));

  const { data, error } = schema.safeParse(toValues(document, fileName), { reportInput: true });
  const complaints = error
    ? error.issues.map(toComplaint)
    : crossCheck(data).map(({ path, text }) => ({ path, text: `${nameOf(path)}: ${text}` }));
  if (!error && complaints.length === 0) return data;
  throw new ConfigError(complaints.map(({ path, text }) => at(offsetOf(document, path), text)).join('\n'));
}

/** The parser's own messages can quote the text, which may be a password. */
function describeSyntaxError({ code, message }: YAMLError): string {
  if (code === 'TAB_AS_INDENT') return 'indent with spaces, not tabs.';
  if (code === 'DUPLICATE_KEY') return 'this key appears twice.';
  const [cause = ''] = message.split(/: |"/);
  return `this is not valid YAML (${cause.trim()}). Check the indentation, and put quotes around text with punctuation.`;
}

function toValues(document: Document, fileName: string): unknown {
  try {
    return withoutBlanks(document.toJS(), 0) ?? {};
  } catch (error) {
    const [cause = ''] = messageOf(error).split(/[:(]/);
    throw new ConfigError(`${fileName}: ${cause.trim()}. Put quotes around text that starts with "*".`);
  }
}

/** A key with no value is as if absent, save a camera's or a channel's name, which stands for an empty block. */
function withoutBlanks(value: unknown, depth: number): unknown {
  if (value === null || value === '' || value === '~' || value === 'null') return undefined;
  if (Array.isArray(value)) return value.map((item) => withoutBlanks(item, depth + 1));
  if (typeof value !== 'object') return value;
  const entries = Object.entries(value).map(([key, child]): [string, unknown] => [
    key,
    withoutBlanks(child, depth + 1) ?? (depth === 1 ? {} : undefined),
  ]);
  return Object.fromEntries(entries.filter(([, child]) => child !== undefined));
}

function toComplaint(issue: z.core.$ZodIssue): Problem {
  if (issue.code === 'unrecognized_keys') {
    const path = [...issue.path, ...issue.keys.slice(0, 1)];
    return { path, text: `${nameOf(path)}: unknown setting. ${issue.message}` };
  }
  const path = issue.code === 'invalid_union' ? issue.path.filter((key) => key !== 'kind') : issue.path;
  return { path, text: describeIssue(nameOf(path), issue) };
}

function nameOf(path: readonly PropertyKey[]): string {
  const name = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  return oneLine(name.slice(1)) || 'the file';
}

/** Where the deepest part of `path` that is in the file starts. */
function offsetOf(document: Document, path: readonly PropertyKey[]): number {
  if (path.length === 0) return 0;
  const parent = document.getIn(path.slice(0, -1), true);
  const node = isMap(parent)
    ? parent.items.find(({ key }) => isScalar(key) && key.value === path.at(-1))?.key
    : document.getIn(path, true);
  return (isNode(node) ? node.range?.[0] : undefined) ?? offsetOf(document, path.slice(0, -1));
}
