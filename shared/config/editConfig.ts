// Changes to watchpost.yaml that leave the rest of it, comments and references included, as it was written.
import { isDeepStrictEqual } from 'node:util';
import { type Document, isAlias, isMap, isNode, isSeq, parseDocument, YAMLMap } from 'yaml';
import { z } from 'zod';
import type { Point } from '../domain/detection.js';
import { ConfigError } from '../util/errors.js';
import { unique } from '../util/lists.js';
import { isSameName } from '../util/names.js';
import { decodeText } from '../util/text.js';
import { DEFAULT_CONFIG } from './configSchema.js';
import { list } from './fields.js';
import { CONFIG_FILE_NAME } from './fileNames.js';
import { splitPeriods } from './schedule/periods.js';

/** `rules` is a zone that only the rules which name it heed. */
export const ZONE_USES = ['only', 'ignore', 'rules'] as const;

export interface ZoneDraft {
  readonly name: string;
  readonly corners: readonly Point[];
  readonly use: (typeof ZONE_USES)[number];
}

/** As a form has them. An empty list or text stands for the default. */
export interface RuleDraft {
  readonly labels: readonly string[];
  readonly schedule: readonly string[];
  readonly cooldown: string;
  readonly notify: readonly string[];
}

export function withZones(yaml: Buffer, camera: string, drafts: readonly ZoneDraft[]): Buffer {
  return edit(yaml, (document, root) => {
    const own = blockAt(blockAt(root, 'cameras'), camera);
    const zones = blockAt(own, 'zones');
    zones.items = zones.items.filter(({ key }) => drafts.some(({ name }) => name === String(key)));
    for (const { name, corners } of drafts)
      put(
        document,
        zones,
        name,
        corners.map((corner) => corner.map(String)),
      );
    if (drafts.length === 0) own.delete('zones');
    for (const key of ['only', 'ignore'])
      put(
        document,
        own,
        key,
        drafts.filter(({ use }) => use === key).map(({ name }) => name),
      );
  });
}

export function withCamera(yaml: Buffer, camera: string, keys: object): Buffer {
  return edit(yaml, (document, root) => blockAt(root, 'cameras').set(camera, document.createNode(keys)));
}

/** Writes only the keys that differ from `ruleDraftsOf`. */
export function withRule(yaml: Buffer, index: number, draft: RuleDraft): Buffer {
  const before = ruleDraftsOf(yaml)[index];
  return edit(yaml, (document, root) => {
    if (!root.get('rules')) root.set('rules', document.createNode(DEFAULT_CONFIG.rules.map(({ name }) => ({ name }))));
    const rule = root.getIn(['rules', index], true);
    if (!isMap(rule)) throw new ConfigError('This rule is not written out in the file, so it must be changed there.');
    for (const key of ['labels', 'schedule', 'cooldown', 'notify'] as const) {
      if (!isDeepStrictEqual(draft[key], before?.[key])) put(document, rule, key, draft[key]);
    }
  });
}

const texts = (split: (text: string) => string[]): z.ZodType<string[]> => list(z.string().trim(), split).catch([]);
const atCommas = (text: string): string[] => text.split(/[,;\n]/);
const draftsSchema = z.object({
  rules: z.array(
    z.object({
      labels: texts(atCommas),
      schedule: texts(splitPeriods),
      cooldown: z.string().catch(''),
      notify: texts(atCommas),
    }),
  ),
});

/** Each rule of a valid file, in its owner's own spelling. */
export function ruleDraftsOf(yaml: Buffer): RuleDraft[] {
  return (draftsSchema.safeParse(open(yaml).toJS()).data ?? draftsSchema.parse({ rules: [{}] })).rules;
}

const open = (yaml: Buffer): Document =>
  parseDocument(decodeText(yaml, CONFIG_FILE_NAME), { schema: 'failsafe', merge: true });

function edit(yaml: Buffer, change: (document: Document, root: YAMLMap) => void): Buffer {
  const document = open(yaml);
  const root = isMap(document.contents) ? document.contents : new YAMLMap(document.schema);
  document.contents = root;
  change(document, root);
  const text = document.toString({ lineWidth: 0, flowCollectionPadding: false });
  return Buffer.from(yaml.includes('\r') ? text.replaceAll('\n', '\r\n') : text);
}

/** The block under a key in any letter case, made if there is none. */
function blockAt(parent: YAMLMap, name: string): YAMLMap {
  const pair = parent.items.find(({ key }) => isSameName(String(key), name));
  if (isMap(pair?.value)) return pair.value;
  if (isAlias(pair?.value)) throw new ConfigError(`"${name}" is an alias in the file, so it must be changed there.`);
  const block = new YAMLMap(parent.schema);
  if (isNode(pair?.value)) block.commentBefore = unique([pair.value.commentBefore, pair.value.comment]).join('\n');
  parent.set(pair?.key ?? name, block);
  return block;
}

/** An empty value removes the key. Comments on the old value pass to the new. */
function put(document: Document, block: YAMLMap, key: string, value: string | readonly unknown[]): void {
  const old = block.get(key, true);
  if (isNode(old) && isDeepStrictEqual(old.toJS(document), value)) return;
  const node = document.createNode(value, { flow: true });
  if (isNode(old)) {
    const inner = isSeq(old) ? old.items.filter(isNode).flatMap((item) => [item.commentBefore, item.comment]) : [];
    node.comment = unique([old.commentBefore, ...inner, old.comment]).join('\n') || undefined;
  }
  if (value.length > 0) block.set(key, node);
  else block.delete(key);
}
