import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument, type YAMLError } from 'yaml';
import type { z } from 'zod';
import { ConfigError, messageOf } from '../util/errors.js';
import { decodeText, oneLine } from '../util/text.js';
import { describeIssue } from './problems.js';
import { checkFileSize, describePasted } from './userFiles.js';

export interface Problem {
  readonly path: readonly PropertyKey[];
  readonly text: string;
}

/** A YAML file of the user's. Every complaint about it names its line. */
export class YamlFile {
  readonly text: string;
  readonly document: Document;
  private readonly lineCounter = new LineCounter();

  constructor(
    bytes: Uint8Array,
    private readonly name: string,
  ) {
    checkFileSize(bytes, name);
    this.text = decodeText(bytes, name);
    const { lineCounter } = this;
    this.document = parseDocument(this.text, { schema: 'failsafe', merge: true, prettyErrors: false, lineCounter });
    const [syntaxError] = [...this.document.errors, ...this.document.warnings];
    if (syntaxError) this.refuse([this.at(syntaxError.pos[0], describeSyntaxError(syntaxError, this.text))]);
  }

  read<T>(schema: z.ZodType<T>): T {
    const { data, error } = schema.safeParse(toValues(this.document, this.name), { reportInput: true });
    if (!error) return data;
    return this.refuse(
      error.issues.map(toComplaint).map(({ path, text }) => this.at(offsetOf(this.document, path), text)),
    );
  }

  describe({ path, text }: Problem): string {
    return this.at(offsetOf(this.document, path), `${nameOfPath(path)}: ${text}`);
  }

  /** Adds any characters from pasting, which are often the real cause and cannot be seen. */
  refuse(complaints: readonly string[]): never {
    throw new ConfigError([...complaints, ...describePasted(this.text, this.name)].join('\n'));
  }

  private at(offset: number, text: string): string {
    return `${this.name} line ${this.lineCounter.linePos(offset).line}: ${text}`;
  }
}

/** The parser's own messages can quote the text, which may be a password. */
function describeSyntaxError({ code, message, pos }: YAMLError, text: string): string {
  if (code === 'TAB_AS_INDENT') return 'indent with spaces, not tabs.';
  if (code === 'DUPLICATE_KEY') {
    const key = /^\w[\w .-]{0,60}(?=:)/.exec(text.slice(pos[0]))?.[0];
    return `this key appears twice.${key ? ` Join the two "${key}" into one.` : ''}`;
  }
  if (code === 'BAD_DQ_ESCAPE') return 'a backslash is special in double quotes. Use single quotes.';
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
    return { path, text: `${nameOfPath(path)}: unknown setting. ${issue.message}` };
  }
  const path = issue.code === 'invalid_union' ? issue.path.filter((key) => key !== 'kind') : issue.path;
  return { path, text: describeIssue(nameOfPath(path), issue) };
}

export function nameOfPath(path: readonly PropertyKey[]): string {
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
