// Changes to a YAML file that leave the rest of it, comments and references included, as it was written.
import { isDeepStrictEqual } from 'node:util';
import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  parseDocument,
  visit,
  YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { ConfigError } from '../../util/errors.js';
import { decodeText } from '../../util/text.js';
import { CONFIG_FILE_NAME } from '../fileNames.js';
import { nameOfPath } from '../yaml.js';
import { keepEncoding } from './keepEncoding.js';
import { keepLayout } from './keepLayout.js';
import { type Edit, firstDifference, type Key, withEdit } from './values.js';

const open = (text: string): Document => parseDocument(text, { schema: 'failsafe', merge: true });

/** What a file says, with its aliases and merges filled in. */
export const valuesOf = (yaml: Buffer): unknown => open(decodeText(yaml, CONFIG_FILE_NAME)).toJS();

/** Anchors let one place in a file stand for many. So the result is read back, and refused if anything else differs. */
export function editYaml(yaml: Buffer, edits: readonly Edit[]): Buffer {
  const before = decodeText(yaml, CONFIG_FILE_NAME);
  const document = open(before);
  const wanted = edits.reduce<unknown>(withEdit, document.toJS());
  const print = (): string =>
    document.toString({ lineWidth: 0, flowCollectionPadding: false, ...indentationOf(before) });
  if (!isMap(document.contents)) document.contents = blockInPlaceOf(document.contents, document);
  const unedited = print();
  for (const edit of edits) apply(document, edit);

  const after = print();
  const other = firstDifference(wanted, open(after).toJS());
  if (other)
    throw new ConfigError(
      `This would also change ${nameOfPath(other)}, since the file shares that setting through an anchor (&). Make the change in ${CONFIG_FILE_NAME}.`,
    );
  const inOwnLayout = keepLayout(before, unedited, after);
  return keepEncoding(yaml, saysTheSame(open(inOwnLayout), open(after)) ? inOwnLayout : after);
}

function saysTheSame(one: Document, other: Document): boolean {
  const notesOf = ({ commentBefore, contents, comment }: Document): string[] =>
    [commentBefore, ...commentsIn(contents), comment].flatMap((text) => text?.match(/\S+/g) ?? []).sort();
  try {
    return one.errors.length === 0 && isDeepStrictEqual([one.toJS(), notesOf(one)], [other.toJS(), notesOf(other)]);
  } catch {
    // An alias has lost its anchor.
    return false;
  }
}

function indentationOf(text: string): { indent: number; indentSeq: boolean } {
  const [, spaces = '  '] = /^\w[^\n]*\n(?:\s*#.*\n|\s*\n)*( +)[^\s#]/m.exec(text) ?? [];
  return { indent: spaces.length, indentSeq: !/^- /m.test(text) };
}

function apply(document: Document, { path, value, oldKey }: Edit): void {
  const key = path.at(-1) ?? '';
  const parent = path
    .slice(0, -1)
    .reduce((outer, step) => ownCollection(document, outer, step), document.contents as Collection);
  const renamed = isMap(parent) && parent.items.find((pair) => String(pair.key) === oldKey)?.key;
  if (isScalar(renamed)) return void (renamed.value = key);
  const old = parent.get(key, true);
  if (isPlainList(old) && Array.isArray(value) && value.every(isText)) return setItems(document, old, value);
  const comments = commentsIn(old);
  keepAnchorsOf(old, document);
  const isInherited = isMap(parent) && key in inheritedBy(parent, document);
  // A key with nothing after it counts as absent. It overrides a merge, and gives a comment its place.
  const needsKey = isInherited || (isMap(parent) && comments.length > 0 && path.at(-2) !== 'zones');
  if (value === undefined && !needsKey) return remove(parent, key, comments);
  const node = document.createNode(value ?? '', { flow: Array.isArray(value) && !value.some(isBlock) });
  if (value === undefined && isScalar(node) && !parent.flow) Object.assign(node, { type: 'PLAIN' });
  node.comment = comments.join('\n') || undefined;
  parent.set(key, node);
}

const isText = (value: unknown): value is string => typeof value === 'string';

/** A list of texts, one a line, that nothing else shares. */
const isPlainList = (node: unknown): node is YAMLSeq =>
  isSeq(node) && !node.flow && !node.anchor && node.items.every((item) => isScalar(item) && !item.anchor);

/** The items that stay keep their lines, and so their comments. */
function setItems(document: Document, list: YAMLSeq, texts: readonly string[]): void {
  for (let index = list.items.length - 1; index >= 0; index--)
    if (!texts.includes(String(list.get(index)))) remove(list, index, commentsIn(list.items[index]));
  const spare = [...list.items];
  list.items = texts.map((text) => {
    const index = spare.findIndex((item) => String(item) === text);
    return index < 0 ? document.createNode(text) : spare.splice(index, 1)[0];
  });
  list.comment = [...spare.flatMap(commentsIn), ...(list.comment ? [list.comment] : [])].join('\n') || undefined;
}

type Collection = YAMLMap | YAMLSeq;

const isBlock = (value: unknown): boolean => typeof value === 'object' && !Array.isArray(value);

/** The collection under a key, made the parent's own if it is absent, inherited or an alias. */
function ownCollection(document: Document, parent: Collection, key: Key): Collection {
  const node = parent.get(key, true);
  if (isMap(node) || isSeq(node)) return node;
  const shared: unknown = isAlias(node)
    ? node.resolve(document)?.toJS(document)
    : isMap(parent) && !node
      ? inheritedBy(parent, document)[key]
      : undefined;
  const copy = document.createNode(shared);
  const own = isMap(copy) || isSeq(copy) ? copy : new YAMLMap(document.schema);
  own.commentBefore = commentsIn(node).join('\n') || undefined;
  keepAnchorsOf(node, document);
  parent.set(key, own);
  return own;
}

function blockInPlaceOf(node: unknown, document: Document): YAMLMap {
  return Object.assign(new YAMLMap(document.schema), { commentBefore: commentsIn(node).join('\n') || undefined });
}

/** What a block has from its merge keys alone. */
function inheritedBy(block: YAMLMap, document: Document): Record<Key, unknown> {
  const merges = new YAMLMap(document.schema);
  merges.items = block.items.filter(({ key }) => isScalar(key) && key.source === '<<');
  return merges.toJS(document) as Record<Key, unknown>;
}

/** A value that is about to go may have anchors. Each moves to its first alias, so that all its aliases still hold. */
function keepAnchorsOf(doomed: unknown, document: Document): void {
  if (!isNode(doomed)) return;
  const inside = new Set<unknown>();
  visit(doomed, { Node: (_, node) => void inside.add(node) });
  visit(document, {
    Node(_, node) {
      if (node === doomed) return visit.SKIP;
      const target = isAlias(node) ? node.resolve(document) : undefined;
      if (!target || !inside.has(target)) return undefined;
      const copy = target.clone();
      if (!isNode(copy)) return undefined;
      visit(copy, { Node: (_key, part) => void (part.comment = part.commentBefore = undefined) });
      return Object.assign(copy, { comment: node.comment, commentBefore: node.commentBefore });
    },
  });
}

function commentsIn(node: unknown): string[] {
  const comments: (string | null | undefined)[] = [];
  if (isNode(node)) visit(node, { Node: (_, part) => void comments.push(part.commentBefore, part.comment) });
  return comments.filter((comment) => typeof comment === 'string' && comment !== '') as string[];
}

/** Its comments pass to the next entry or, with none, to the collection's end. */
function remove(parent: Collection, key: Key, comments: readonly string[]): void {
  const items: unknown[] = parent.items;
  const index = isSeq(parent) ? Number(key) : items.findIndex((pair) => isPair(pair) && String(pair.key) === key);
  if (index < 0) return;
  const [removed] = items.splice(index, 1);
  const all = [...(isPair(removed) ? commentsIn(removed.key) : []), ...comments];
  const next = isPair(items[index]) ? items[index].key : items[index];
  if (all.length === 0) return;
  if (isNode(next)) next.commentBefore = [...all, ...(next.commentBefore ? [next.commentBefore] : [])].join('\n');
  else parent.comment = [...all, ...(parent.comment ? [parent.comment] : [])].join('\n');
}
