import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { withZones, ZONE_USES } from '../../../shared/config/edit/editCamera.js';
import { ruleDraftsOf, withNewRule, withoutRule, withRule } from '../../../shared/config/edit/editRules.js';
import { parseConfig } from '../../../shared/config/parseConfig.js';
import { ruleSchema } from '../../../shared/config/ruleSchema.js';
import { configSchema } from '../../../shared/config/configSchema.js';
import { YamlFile } from '../../../shared/config/yaml.js';
import { ConfigError } from '../../../shared/util/errors.js';

const read = (yaml: Buffer) => new YamlFile(yaml, 'a.yaml').read(configSchema);
const commentsOf = (yaml: Buffer) => (String(yaml).match(/note \d+/g) ?? []).sort();

const RULE_VALUES = {
  labels: ['[dog]', 'cat', '[person, car]'],
  schedule: ['mon', '[tue, 22:00-06:00]'],
  cooldown: ['5m', '1h'],
  when: ['leaves'],
};
const SHAPES = ['[[0, 0], [1, 0], [1, 1]]', '"0,0,0.5,0,0.5,1"'];

/** A file in which any block or value may have an anchor, be an alias of an earlier one, merge one, or have comments. */
const files = fc.infiniteStream(fc.nat()).map((stream) => {
  const draw = (count: number) => (stream.next().value as number) % count;
  const pick = <T>(choices: readonly T[]) => choices[draw(choices.length)]!;
  const anchors: Record<string, string[]> = {};
  let count = 0;
  const note = () => (draw(3) === 0 ? ` # note ${count++}` : '');
  const noteAbove = (indent: string) => (draw(4) === 0 ? `${indent}# note ${count++}\n` : '');
  const aliasOf = (kind: string) => anchors[kind] && draw(3) === 0 && `*${pick(anchors[kind])}`;
  function node(kind: string, write: () => string) {
    const alias = aliasOf(kind);
    if (alias) return ` ${alias}${note()}\n`;
    const [name, text] = [draw(2) === 0 && `a${count++}`, write()];
    if (name) (anchors[kind] ??= []).push(name);
    return `${name ? ` &${name}` : ''}${text}`;
  }
  const value = (kind: string, choices: readonly string[]) => node(kind, () => ` ${pick(choices)}${note()}\n`);
  const block = (kind: string, indent: string, entries: Record<string, () => string>) =>
    node(kind, () => {
      const merged = aliasOf(kind);
      const keys = Object.keys(entries).filter((_, index) => draw(2) === 0 || (index === 0 && !merged));
      const lines = keys.map((key) => `${noteAbove(indent)}${indent}${key}:${entries[key]!()}`);
      return `\n${merged ? `${indent}<<: ${merged}\n` : ''}${lines.join('')}`;
    });
  const shape = () => value('shape', SHAPES);
  const camera = () =>
    block('camera', '    ', {
      zones: () => block('zones', '      ', { gate: shape, path: shape }),
      only: () => value('names', ['gate', '[gate]']),
      ignore: () => value('names', ['[path]']),
    });
  const ruleEntries = Object.fromEntries(
    Object.entries(RULE_VALUES).map(([key, choices]) => [key, () => value(key, choices)]),
  );
  const item = (label: string) => `${noteAbove('      ')}      - ${label}${note()}\n`;
  ruleEntries.labels = () =>
    draw(2) === 0
      ? value('labels', RULE_VALUES.labels)
      : node('labels', () => `${note()}\n${item('dog')}${item('cat')}`);
  const cameras = ['a', 'b', 'c'].map((name) => `${noteAbove('  ')}  ${name}:${camera()}`).join('');
  const rules = Array.from(
    { length: 1 + draw(4) },
    () => `${noteAbove('  ')}  -${block('rule', '    ', ruleEntries)}`,
  ).join('');
  return Buffer.from(`${noteAbove('')}cameras:\n${cameras}rules:\n${rules}`);
});

const drafts = fc.record(
  {
    labels: fc.subarray(['dog', 'bird']),
    schedule: fc.subarray(['sat', 'sun']),
    cooldown: fc.constantFrom('', '9m'),
    when: fc.constantFrom('', 'stays 1m'),
  },
  { requiredKeys: [] },
);
const zoneDrafts = fc.subarray(['gate', 'path', 'lawn']).chain((names) =>
  fc.tuple(
    ...names.map((name) =>
      fc.record({
        name: fc.constant(name),
        use: fc.constantFrom(...ZONE_USES),
        corners: fc.constantFrom(1, 0.25).map((x): [number, number][] => [
          [0, 0],
          [x, 0],
          [x, 1],
        ]),
      }),
    ),
  ),
);

/** Returns whether it was saved. Only a file with an anchor may be refused. */
function expectOnly(yaml: Buffer, edit: () => Buffer, wanted: ReturnType<typeof read>) {
  let after: Buffer;
  try {
    after = edit();
  } catch (error) {
    expect(error).toBeInstanceOf(ConfigError);
    expect(String(error)).toMatch(/This would also change (rules\[\d\]|cameras\.\w)/);
    expect(String(yaml)).toContain('*a');
    return false;
  }
  const unnamed = (config: typeof wanted) => ({
    ...config,
    rules: config.rules.map((rule) =>
      JSON.stringify(
        { ...rule, name: '' },
        Object.keys(rule).concat('verb', 'forMs', 'days', 'text', 'hours', 'minutes').sort(),
      ),
    ),
  });
  expect(unnamed(read(after))).toEqual(unnamed(wanted));
  expect(commentsOf(after)).toEqual(commentsOf(yaml));
  return true;
}

const ruleOf = (draft: object) =>
  ruleSchema.parse(Object.fromEntries(Object.entries(draft).filter(([, value]) => value.length > 0)));

describe('an edit of a file with anchors, merges and comments', () => {
  function check<T>(edits: fc.Arbitrary<T>, run: (yaml: Buffer, edit: T) => boolean) {
    const saved: boolean[] = [];
    fc.assert(
      fc.property(files, edits, (yaml, edit) => void saved.push(run(yaml, edit))),
      { seed: 1, numRuns: 250 },
    );
    expect(saved.filter(Boolean).length / saved.length).toBeGreaterThan(0.7);
  }

  it('changes one rule and nothing else', () => {
    check(fc.tuple(fc.nat(), drafts), (yaml, [nth, draft]) => {
      const before = read(yaml);
      const index = nth % before.rules.length;
      const changed = Object.fromEntries(Object.keys(draft).map((key) => [key, ruleOf(draft)[key]]));
      const rules = before.rules.with(index, { ...before.rules[index]!, ...changed });
      return expectOnly(yaml, () => withRule(yaml, index, draft), { ...before, rules: rules.map(withoutUndefined) });
    });
  });

  it('adds or removes one rule and nothing else', () => {
    check(fc.tuple(fc.nat(), drafts), (yaml, [nth, draft]) => {
      const before = read(yaml);
      const index = nth % before.rules.length;
      expect(
        expectOnly(yaml, () => withNewRule(yaml, draft), {
          ...before,
          rules: [...before.rules, { ...ruleOf(draft), name: '' }],
        }),
      ).toBe(true);
      return expectOnly(yaml, () => withoutRule(yaml, index), { ...before, rules: before.rules.toSpliced(index, 1) });
    });
  });

  it("changes one camera's zones and nothing else", () => {
    check(fc.tuple(fc.constantFrom('a', 'b', 'c'), zoneDrafts), (yaml, [camera, zones]) => {
      const before = read(yaml);
      const namesOf = (use: string) =>
        zones.some((zone) => zone.use === use)
          ? zones.filter((zone) => zone.use === use).map(({ name }) => name)
          : undefined;
      const own = {
        ...before.cameras.get(camera)!,
        zones: new Map(zones.map(({ name, corners }) => [name, corners])),
        only: namesOf('only'),
        ignore: namesOf('ignore'),
      };
      return expectOnly(yaml, () => withZones(yaml, camera, zones), {
        ...before,
        cameras: new Map(before.cameras).set(camera, own),
      });
    });
  });

  it('clears an inherited field, and one with a comment, in place', () => {
    const yaml = Buffer.from('rules:\n  - &usual\n    schedule: mon\n  - <<: *usual\n    cooldown: 5m # quiet\n');
    const after = withRule(yaml, 1, { schedule: [], cooldown: '' });
    expect(String(after)).toBe(
      'rules:\n  - &usual\n    schedule: mon\n  - <<: *usual\n    cooldown: # quiet\n    schedule:\n',
    );
    expect(parseConfig(after).rules.map(({ schedule }) => schedule?.length)).toEqual([1, undefined]);
  });

  it('changes an anchored value, which its aliases keep', () => {
    const after = withRule(Buffer.from('rules:\n  - labels: &who [person]\n  - labels: *who\n  - labels: *who\n'), 0, {
      labels: ['dog'],
    });
    expect(ruleDraftsOf(after).map(({ labels }) => labels)).toEqual([['dog'], ['person'], ['person']]);
  });

  it('keeps the indentation', () => {
    const yaml = 'cameras:\n    a:\n        rotate: 90\nrules:\n    - cooldown: 1m\n';
    expect(String(withRule(Buffer.from(yaml), 0, { cooldown: '2m' }))).toBe(yaml.replace('1m', '2m'));
  });
});

describe('an edit of a file in a layout of its own', () => {
  const YAML = `# Chez Zoé
timezone: UTC      # here
cameras:
  drive:   # the front
      zones:
          gate: "0,0,1,0,1,1"   # drawn in June
          lawn: [ [0, 0], [1, 0],
                  [0, 1] ]


  shed: { rotate: 90 }
rules:
  - labels:   # who
      - person   # anyone
      - cat
    cooldown: 5m # quiet
# the end
`;
  const corners = (...points: [number, number][]) => points;

  it.each([
    [{}, '', ''],
    [{ cooldown: '9m' }, '5m', '9m'],
    [{ labels: ['person', 'dog'] }, 'cat', 'dog'],
    [{ when: 'leaves' }, '# quiet\n', '# quiet\n    when: leaves\n'],
  ])('of %j changes no other line', (draft, old, fresh) => {
    expect(String(withRule(Buffer.from(YAML), 0, draft))).toBe(YAML.replace(old, fresh));
  });

  it('renames a zone in its place, beside its comment', () => {
    const after = withZones(Buffer.from(YAML), 'drive', [
      { name: 'door', corners: corners([0, 0], [1, 0], [1, 1]), use: 'rules' },
      { name: 'lawn', corners: corners([0, 0], [1, 0], [0, 1]), use: 'rules' },
    ]);
    expect(String(after)).toContain(
      '   # the front\n      zones:\n          door: "0,0,1,0,1,1" # drawn in June\n          lawn:',
    );
  });

  it.each([
    ['Windows-1252', (text: string) => Buffer.from(text.replaceAll('\n', '\r\n'), 'latin1')],
    ['UTF-8 with a mark', (text: string) => Buffer.from(`\ufeff${text}`)],
    ['UTF-16', (text: string) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['big-endian UTF-16', (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ])('keeps %s', (_, encode) => {
    expect(withRule(encode(YAML), 0, { cooldown: '9m' })).toEqual(encode(YAML.replace('5m', '9m')));
  });
});

const withoutUndefined = <T extends object>(value: T) =>
  Object.fromEntries(Object.entries(value).filter(([, one]) => one !== undefined)) as T;
