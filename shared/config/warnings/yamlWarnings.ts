import { isAlias, isMap, isScalar, isSeq, type Scalar } from 'yaml';
import type { Config } from '../configSchema.js';
import { type Problem, YamlFile } from '../yaml.js';
import { findGaps } from './coverage.js';
import { doubtsOfSchedule } from './schedules.js';
import { findShapeDoubts } from './shapes.js';
import { findSourceDoubts } from './sources.js';
import { doubtOfPasting, doubtOfReference, doubtOfTimezone } from './values.js';

type Path = Problem['path'];

/** The keys whose values are passed on letter for letter. */
const VERBATIM = /^(password|username|secret|token|source|webhook|ntfy|mqtt)$/;
const PROSE = /^(subject|body)$/;
const QUOTE_IT = 'Put the whole value in single quotes.';

/** What a valid watchpost.yaml probably does not mean. Each names its line. */
export function findYamlWarnings(bytes: Uint8Array, fileName: string, config: Config): string[] {
  const file = new YamlFile(bytes, fileName);
  const problems = [...entriesOf(file.document.contents, [])].flatMap(([path, node]) =>
    doubtsOf(path, isAlias(node) ? node.resolve(file.document) : node, file.text).flatMap((text) =>
      text ? [{ path, text }] : [],
    ),
  );
  if (!isMap(file.document.contents) || file.document.contents.items.length === 0)
    return [`${fileName} has no settings, so the defaults apply. Was it saved?`];
  const doubts = [...findSourceDoubts(config), ...findShapeDoubts(config), ...findGaps(config)];
  return [...problems, ...doubts].map((problem) => file.describe(problem));
}

/** Every value in the file, with the way to it. */
export function* entriesOf(node: unknown, path: Path): Iterable<[Path, unknown]> {
  if (path.length > 0) yield [path, node];
  if (isSeq(node)) for (const [index, item] of node.items.entries()) yield* entriesOf(item, [...path, index]);
  if (isMap(node))
    for (const { key, value } of node.items)
      yield* entriesOf(value, [...path, isScalar(key) ? (key.source ?? '') : '']);
}

function doubtsOf(path: Path, node: unknown, text: string): (string | undefined)[] {
  const [section, key] = [path[0], String(path.at(-1))];
  // The names of cameras, channels and zones are the user's own, and may be any word.
  const isOwnName = (path.length === 2 && section !== 'rules') || path.at(-2) === 'zones';
  const value = isScalar(node) ? String(node.value) : '';
  if (section === 'rules' && ['schedule', 'except'].includes(key)) return doubtsOfSchedule(node);
  if (section === 'timezone') return [doubtOfTimezone(value.trim())];
  if (
    section === 'cameras' &&
    path[2] === 'zones' &&
    path.length === 5 &&
    /^[a-z_]+$/.test(key) &&
    key !== 'coordinates'
  )
    return ["of a zone from Frigate only the coordinates are used. Say what alerts there in a rule's labels and when."];
  if (!isOwnName && VERBATIM.test(key) && isScalar(node))
    return [doubtOfPunctuation(node, text) ?? doubtOfReference(value) ?? doubtOfPasting(value)];
  const isReadLoosely = PROSE.test(key) || ['schedule', 'except'].includes(String(path.at(-2)));
  return [doubtOfPasting(key) ?? (isReadLoosely ? undefined : doubtOfPasting(value.trim()))];
}

/** Signs that YAML takes for its own, where a password may have them. */
function doubtOfPunctuation({ value, anchor, comment, type, range }: Scalar, text: string): string | undefined {
  const [start = 0, end = 0] = range ?? [];
  const isCutByHash =
    /^\s*#\S/.test(text.slice(end).split('\n')[0] ?? '') || (value === '' && /^\S/.test(comment ?? ''));
  if (type === 'PLAIN' && isCutByHash)
    return `"#" starts a comment, so ${value ? 'the rest of it is lost' : 'it is empty'}. ${QUOTE_IT}`;
  if (anchor && !text.includes(`*${anchor}`))
    return `"&" starts an anchor, so ${value ? 'its first word is lost' : 'it is empty'}. ${QUOTE_IT}`;
  if (type === 'QUOTE_DOUBLE' && /\\[^\\"]/.test(text.slice(start, end).replaceAll('\\\\', '')))
    return `a backslash is special in double quotes. ${QUOTE_IT}`;
  return value === '~' || value === 'null' ? 'this word stands for no value at all.' : undefined;
}
