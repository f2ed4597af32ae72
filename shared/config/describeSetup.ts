import pluralize from 'pluralize';
import { isScalar } from 'yaml';
import { ANY_UPLOAD, MOTION } from '../domain/labels.js';
import { unique } from '../util/lists.js';
import { listOf, oneLine } from '../util/text.js';
import { formatDuration } from '../util/time.js';
import { ENV_FILE } from './fileNames.js';
import type { Project } from './project.js';
import { referencesIn } from './references.js';
import type { Rule } from './ruleSchema.js';
import { describePeriods } from './schedule/periods.js';
import { channelsOf, type Setup } from './setup.js';
import { describeOffsets } from './warnings/values.js';
import { entriesOf } from './warnings/yamlWarnings.js';
import { YamlFile } from './yaml.js';

/** What was understood, in plain words, a line for each point. */
export function describeSetup(project: Project): string[] {
  const { setup } = project;
  const zones = [...setup.cameras].flatMap(([name, { only, ignore }]) =>
    only || ignore
      ? [
          `${name}: alerts ${listOf([only && `only in ${either(only)}`, ignore && `never in ${either(ignore)}`].filter((part) => part !== undefined))}`,
        ]
      : [],
  );
  const zone = setup.timezone.replace(/^Etc\/.*|^UTC.+/, 'a fixed zone');
  return [
    ...setup.rules.map((rule) => describeRule(rule, setup)),
    ...zones,
    `Times are in ${zone}: ${describeOffsets(setup.timezone)}.`,
    ...describeUnset(project),
  ].map((line) => oneLine(line, 2000));
}

const either = (names: readonly string[]): string => listOf(names, 'disjunction');
/** Unlike `formatPercent` it keeps decimals, since a `minArea` is often under 1%. */
const percent = (share: number): string => `${Number((100 * share).toPrecision(6))}%`;

/** "people at night: people on drive, in gate, Monday to Friday 22:00 to 06:00, to family" */
function describeRule(rule: Rule, setup: Setup): string {
  const { name, labels = ['person', 'vehicle'], when, cameras, zones, ignore, schedule, except } = rule;
  const { confidence, minArea, maxArea, cooldown } = rule;
  const nouns = labels.map((label) =>
    label === ANY_UPLOAD ? 'every upload' : label === MOTION ? label : pluralize(label),
  );
  const doing = { arrives: '', stays: ` staying ${formatDuration(when.forMs)}`, leaves: ' leaving' }[when.verb];
  const parts = [
    `${listOf(unique(nouns))}${doing} on ${cameras ? listOf(cameras) : 'every camera'}`,
    zones && `in ${either(zones)}`,
    ignore && `not in ${either(ignore)}`,
    confidence !== undefined && `at least ${percent(confidence)} certain`,
    minArea > 0 && `at least ${percent(minArea)} of the picture`,
    maxArea < 1 && `at most ${percent(maxArea)} of the picture`,
    schedule ? describePeriods(schedule) : 'at any time',
    except && `except ${describePeriods(except)}`,
    cooldown !== undefined && (cooldown > 0 ? `with a cooldown of ${formatDuration(cooldown)}` : 'with no cooldown'),
    `to ${listOf(channelsOf(rule, setup))}`,
  ];
  return `${name}: ${parts.filter(Boolean).join(', ')}`;
}

/** No fault by itself, since a camera's password is needed only on site. */
function describeUnset({ yaml, configPath, environment }: Project): string[] {
  if (!yaml) return [];
  const file = new YamlFile(yaml, configPath);
  return [...entriesOf(file.document.contents, [])].flatMap(([path, node]) =>
    referencesIn(isScalar(node) ? String(node.value) : '')
      .filter((name) => !environment[name]?.trim())
      .map((name) =>
        file.describe({
          path,
          text: `${name} is not set on this machine. If it is needed here, put ${name}=... in ${ENV_FILE}.`,
        }),
      ),
  );
}
