import pluralize from 'pluralize';
import { isScalar } from 'yaml';
import { ANY_UPLOAD, MOTION } from '../../domain/labels.js';
import { unique } from '../../util/lists.js';
import { listOf, oneLine } from '../../util/text.js';
import { formatDuration } from '../../util/time.js';
import { ENV_FILE } from '../fileNames.js';
import type { Project } from '../project.js';
import { referencesIn } from '../references.js';
import type { Rule } from '../ruleSchema.js';
import { formatClock } from '../schedule/hours.js';
import { describePeriods } from '../schedule/periods.js';
import { channelsOf, type Setup } from '../setup.js';
import { describeOffsets } from '../warnings/values.js';
import { entriesOf } from '../warnings/yamlWarnings.js';
import { YamlFile } from '../yaml.js';
import { describeCamera, describeLimit, describeNotice, either } from './describeCamera.js';
import { describeChannel } from './describeChannel.js';

/** What was understood, in plain words, a line for each point. */
export function describeSetup(project: Project): string[] {
  const { setup } = project;
  return [
    ...setup.rules.map((rule) => describeRule(rule, setup)),
    ...[...setup.cameras].flatMap(([name, camera]) => describeCamera(name, camera)),
    ...[...setup.channels].map(([name, channel]) => describeChannel(name, channel)),
    ...describeSite(setup),
    ...describeUnset(project),
  ].map((line) => oneLine(line, 2000));
}

/** The settings that are not under a rule, a camera or a channel. */
function describeSite(setup: Setup): string[] {
  const { model, modelOptions, detail, dailyLimit, silentAfter, blindAfter, summaryAt, listen, location, timezone } =
    setup;
  const { layout, task, labelsFile, inputSize } = modelOptions;
  const ofModel = [
    `${detail} detail`,
    layout && `the layout ${layout}`,
    task && `the task ${task}`,
    labelsFile && `the labels of ${labelsFile}`,
    inputSize && `an input of ${inputSize.width} x ${inputSize.height}`,
  ];
  const limits = [
    describeLimit(dailyLimit, 'alerts'),
    silentAfter ? describeNotice(silentAfter, 'silent') : 'a notice when silent for 30 min if polled, or else 24 h',
    describeNotice(blindAfter, 'blind'),
  ];
  const listeners = (['ftp', 'smtp'] as const).flatMap((kind) =>
    listen[kind] ? [`Cameras push by ${kind.toUpperCase()} to ${listen[kind].host}, port ${listen[kind].port}.`] : [],
  );
  return [
    `The model is ${model}, with ${listOf(ofModel.filter((part) => part !== undefined))}.`,
    `Unless a camera says otherwise: ${limits.join(', ')}.`,
    summaryAt === undefined ? 'There is no daily summary.' : `A summary is sent at ${formatClock(summaryAt)}.`,
    ...listeners,
    ...(listen.passivePorts
      ? [`FTP's passive ports are ${listen.passivePorts.first} to ${listen.passivePorts.last}.`]
      : []),
    ...(listen.certificate
      ? [`Cameras are offered TLS, with ${listOf(unique([listen.certificate, listen.key]))}.`]
      : []),
    ...(location ? [`The sun's times are those at ${location.latitude}, ${location.longitude}.`] : []),
    `Times are in ${timezone.replace(/^Etc\/.*|^UTC.+/, 'a fixed zone')}: ${describeOffsets(timezone)}.`,
  ];
}

/** Unlike `formatPercent` it keeps decimals, since a `minArea` is often under 1%. */
const percent = (share: number): string => `${Number((100 * share).toPrecision(6))}%`;

/** "people at night: people on drive, in gate, Monday to Friday 22:00 to 06:00, to family" */
export function describeRule(rule: Rule, setup: Setup): string {
  const { name, labels = ['person', 'vehicle'], when, cameras, zones, ignore, schedule, except } = rule;
  const { confidence, minArea, maxArea, zoneTest, cooldown, followUp, closerLook } = rule;
  const nouns = labels.map((label) =>
    label === ANY_UPLOAD ? 'every upload' : label === MOTION ? label : pluralize(label),
  );
  const doing = { arrives: '', stays: ` staying ${formatDuration(when.forMs)}`, leaves: ' leaving' }[when.verb];
  const parts = [
    `${listOf(unique(nouns))}${doing} on ${cameras ? listOf(cameras) : 'every camera'}`,
    zones && `in ${either(zones)}`,
    ignore && `not in ${either(ignore)}`,
    zoneTest === 'overlap' && 'with any overlap counting as in a zone',
    confidence !== undefined && `at least ${percent(confidence)} certain`,
    minArea > 0 && `at least ${percent(minArea)} of the picture`,
    maxArea < 1 && `at most ${percent(maxArea)} of the picture`,
    schedule ? describePeriods(schedule) : 'at any time',
    except && `except ${describePeriods(except)}`,
    cooldown !== undefined && (cooldown > 0 ? `with a cooldown of ${formatDuration(cooldown)}` : 'with no cooldown'),
    !followUp && 'with no follow-ups',
    !closerLook && 'with no closer looks',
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
