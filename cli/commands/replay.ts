import { basename, resolve } from 'node:path';
import type { Command } from 'commander';
import { DateTime } from 'luxon';
import { findContradictions } from '../../shared/config/crossChecks.js';
import { duration, field, name, share } from '../../shared/config/fields.js';
import { withModelLabels } from '../../shared/config/labelSpellings.js';
import * as ruleFields from '../../shared/config/ruleFields.js';
import { rulesFor } from '../../shared/config/ruleSchema.js';
import type { Setup } from '../../shared/config/setup.js';
import { listPictures } from '../../shared/picture/pictureFiles.js';
import { captureTimeIn } from '../../shared/storage/names.js';
import { ConfigError } from '../../shared/util/errors.js';
import { oneLine } from '../../shared/util/text.js';
import { DAY_MS, SECOND_MS } from '../../shared/util/time.js';
import { NO_MODEL } from '../../shared/vision/catalogue/catalogue.js';
import { loadCheckedDetector } from '../loadModel.js';
import { loadProject, type ProjectOptions } from '../loadProject.js';
import { addModelOptions, existingFolder, jsonOption, readWith } from '../options.js';
import type { Tried } from '../replay/trial.js';
import { fail, printJson, terminal } from '../terminal.js';

interface Options extends ProjectOptions {
  readonly camera?: string;
  readonly labels?: string[];
  readonly confidence?: number;
  readonly cooldown?: number;
  readonly interval?: number;
  readonly start?: string;
  readonly detail?: Setup['detail'];
  readonly throughAgent?: boolean;
  readonly json?: boolean;
}

const dateTime = field('a date and time such as 2026-06-16T22:00', (text) =>
  DateTime.fromISO(text).isValid ? text : undefined,
);

export function addReplay(program: Command): void {
  addModelOptions(program.command('replay'))
    .description("run a camera's stills through the rules, and say why each does or does not alert")
    .argument('<dir>', 'stills, taken in name order', readWith(existingFolder))
    .option('--labels <a,b>', "in place of each rule's labels", readWith(ruleFields.labels))
    .option('--confidence <0-1>', "in place of each rule's confidence", readWith(share))
    .option('--cooldown <duration>', "in place of each rule's cooldown", readWith(ruleFields.cooldown))
    .option(
      '--interval <duration>',
      'between stills (default: by their names if they tell, else 1s)',
      readWith(duration(1, 30 * DAY_MS)),
    )
    .option('--start <time>', 'when the first was taken, such as 2026-06-16T22:00 (default: now)', readWith(dateTime))
    .option(
      '--camera <name>',
      "whose zones and rules apply (default: the only camera, or the folder's name)",
      readWith(name),
    )
    .option('--through-agent', 'judge only the stills that the capture agent would upload')
    .addOption(jsonOption())
    .action(replayFolder);
}

async function replayFolder(folder: string, options: Options): Promise<void> {
  const project = await loadProject(options);
  const camera = options.camera ?? guessCamera(folder, project.setup);
  const detector = project.setup.model === NO_MODEL ? undefined : await loadCheckedDetector(project);
  const setup = withModelLabels(withFlags(project.setup, camera, options), detector?.labels);
  const [problem] = findContradictions(setup, options.labels && detector?.labels);
  if (problem) throw new ConfigError(`--labels: ${problem.text}`);
  const files = await listPictures([folder]);
  if (files.length === 0) {
    fail(`There are no pictures in ${folder}.`);
    return;
  }

  const { describeTotals, toLine, tryStills } = await import('../replay/trial.js');
  const startMs = options.start ? DateTime.fromISO(options.start, { zone: setup.timezone }).toMillis() : Date.now();
  const hasOwnTimes =
    options.interval === undefined && options.start === undefined && files.every(({ name }) => captureTimeIn(name));
  const stills = files.map((file, index) => ({
    ...file,
    atMs: (hasOwnTimes ? captureTimeIn(file.name) : undefined) ?? startMs + index * (options.interval ?? SECOND_MS),
  }));
  const all: Tried[] = [];
  for await (const tried of tryStills(stills, camera, setup, detector, options.throughAgent ?? false)) {
    all.push({ ...tried, detections: [] });
    const line = toLine(tried);
    if (line.error) fail(`${oneLine(line.file, 1000)}: ${line.error}`);
    if (line.warning) terminal.warn(`${oneLine(line.file, 1000)}: ${line.warning}`);
    const mark = line.alert ? 'ALERT' : line.followUpAt ? 'HELD ' : '     ';
    if (options.json) printJson(line);
    else console.log(`${mark}  ${oneLine(tried.name)}  ${line.reasons.join(' ')}`);
  }
  terminal.info(`${describeTotals(all)}, as camera "${camera}".`);
}

/** The folder's name, unless the file has just one camera and it is another. */
function guessCamera(folder: string, { cameras }: Setup): string {
  const [only, ...others] = cameras.keys();
  return only !== undefined && others.length === 0 ? only : basename(resolve(folder));
}

/** A flag replaces that setting in every rule. */
function withFlags(setup: Setup, camera: string, { labels, confidence, cooldown, detail }: Options): Setup {
  const rules = rulesFor(camera, setup.rules).map((rule) => ({
    ...rule,
    ...(labels && { labels, name: setup.rules.length === 1 ? labels.join(', ') : rule.name }),
    confidence: confidence ?? rule.confidence,
    cooldown: cooldown ?? rule.cooldown,
  }));
  const cameras = new Map([...setup.cameras].map(([name, own]) => [name, { ...own, detail: detail ?? own.detail }]));
  return { ...setup, rules, cameras, detail: detail ?? setup.detail };
}
