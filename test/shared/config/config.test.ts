import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { configJsonSchema } from '../../../shared/config/jsonSchema.js';
import { parseConfig } from '../../../shared/config/parseConfig.js';
import { isOnDuty } from '../../../shared/rules/filters.js';
import { packagePath } from '../../../shared/util/files.js';

const CLEAN = readFileSync(packagePath('test/fixtures/watchpost.yaml'), 'utf8');

/** Schedules are functions, so they are compared by their hours in a week. */
function meaningOf(bytes: Buffer) {
  const { rules, ...rest } = parseConfig(bytes);
  const hours = Array.from({ length: 168 }, (_, hour) => 3_600_000 * hour);
  return {
    ...rest,
    rules: rules.map((rule) => ({ ...rule, schedule: hours.map((atMs) => isOnDuty(rule, atMs, 'UTC')) })),
  };
}

describe('watchpost.yaml', () => {
  it.each([
    ['a byte-order mark', Buffer.from(`\ufeff${CLEAN}`)],
    ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['CRLF', Buffer.from(CLEAN.replaceAll('\n', '\r\n'))],
    [
      'other letter case',
      Buffer.from(
        CLEAN.replace('mon-fri', 'Mon-FRI').replace('[person]', '[Person]').replace('mode: ring', 'mode: Ring'),
      ),
    ],
    ['other units', Buffer.from(CLEAN.replace('2m', '120s').replace('30m', '0.5h').replace('0.5\n', '50%\n'))],
    ['strings for lists', Buffer.from(CLEAN.replace(/(email|labels|schedule|notify): \[(.*)\]/g, '$1: $2'))],
  ])('means the same with %s', (_, bytes) => {
    expect(meaningOf(bytes)).toEqual(meaningOf(Buffer.from(CLEAN)));
  });

  it.each([
    ['[person]', '[persn]', 'line 26: rules[0].labels: the model has no label "persn". Did you mean "person"?'],
    ['zones: [gate]', 'zones: [gates]', 'line 28: rules[0].zones: there is no zone "gates". Did you mean "gate"?'],
    ['[family, desk]', '[famly]', 'line 31: rules[0].notify: there is no channel "famly". Did you mean "family"?'],
    ['cooldown: 2m', 'cooldown: 120', 'line 30: rules[0].cooldown: expected a duration'],
    ['mon-fri', 'mon-fry', 'line 29: rules[0].schedule[0]: expected days and hours'],
    ['[0.6, 1]', '[640, 480]', 'line 11: cameras.porch.zones.gate[2][0]: expected a number from 0 to 1'],
    ['    every', '\tevery', 'line 8: indent with spaces'],
    ['timezone', 'timezon', 'line 1: timezon: unknown setting. Did you mean "timezone"?'],
  ])('with %j written as %j is refused with its line', (right, wrong, message) => {
    expect(() => parseConfig(Buffer.from(CLEAN.replace(right, wrong)))).toThrow(`watchpost.yaml ${message}`);
  });

  it("has its labels checked against the user's own model", () => {
    const parseWith = (labels: string[]) => () =>
      parseConfig(Buffer.from('model: own.onnx\nrules: [{ labels: vehicle }]'), 'a', { labels });
    expect(parseWith(['Car'])).not.toThrow();
    expect(parseWith(['fox'])).toThrow('no label "vehicle"');
  });
});

describe('the JSON Schema', () => {
  const shipped = JSON.parse(readFileSync(packagePath('assets/watchpost.schema.json'), 'utf8'));

  it('that is shipped is current (renew it with "watchpost config schema")', () => {
    expect(shipped).toEqual(configJsonSchema());
  });

  it('takes good files and refuses a misspelt key', () => {
    const validate = new Ajv({ allowUnionTypes: true, strictTuples: false }).compile(shipped);
    for (const text of [
      CLEAN,
      readFileSync(packagePath('assets/starter.yaml'), 'utf8'),
      'dailyLimit: 5\nrules: [{ labels: cat }]',
    ]) {
      expect(validate(parse(text)), JSON.stringify(validate.errors)).toBe(true);
    }
    expect(validate(parse(CLEAN.replace('cooldown', 'cooldwn')))).toBe(false);
  });
});
