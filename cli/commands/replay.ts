import { basename, resolve } from 'node:path';
import { DateTime } from 'luxon';
import pluralize from 'pluralize';
import { findContradictions } from '../../shared/config/crossChecks.js';
import type { Setup } from '../../shared/config/setup.js';
import { NO_MODEL } from '../../shared/models/catalogue.js';
import { startReplay } from '../../shared/pipeline/replay.js';
import { rulesFor } from '../../shared/rules/filters.js';
import { captureTimeIn } from '../../shared/storage/names.js';
import { ConfigError } from '../../shared/util/errors.js';
import { oneLine } from '../../shared/util/text.js';
import { SECOND_MS } from '../../shared/util/time.js';
import { toDetectionJson } from '../../shared/vision/detectionJson.js';
import { describeFileError, listPictures, readPictureFile } from '../files.js';
import { loadCheckedDetector } from '../loadModel.js';
import { loadProject, type ProjectOptions } from '../project.js';
import { fail, printJson, terminal } from '../terminal.js';

interface Options extends ProjectOptions {
  readonly camera?: string;
  readonly labels?: string[];
  readonly confidence?: number;
  readonly cooldown?: number;
  readonly interval?: number;
  readonly start?: string;
  readonly detail?: Setup['detail'];
  readonly json?: boolean;
}

export async function run(folder: string, options: Options): Promise<void> {
  const project = await loadProject(options);
  const camera = options.camera ?? guessCamera(folder, project.setup);
  const setup = withFlags(project.setup, camera, options);
  const detector = setup.model === NO_MODEL ? undefined : await loadCheckedDetector(project);
  const [problem] = findContradictions(setup, detector?.labels);
  if (problem) throw new ConfigError(`--labels: ${problem.text}`);
  const files = await listPictures([folder]);
  if (files.length === 0) {
    fail(`There are no pictures in ${folder}.`);
    return;
  }

  const replay = startReplay(setup, () =>
    detector ? Promise.resolve(detector) : Promise.reject(new Error('There is no model.')),
  );
  const startMs = options.start ? DateTime.fromISO(options.start, { zone: setup.timezone }).toMillis() : Date.now();
  const hasOwnTimes =
    options.interval === undefined && options.start === undefined && files.every(({ name }) => captureTimeIn(name));
  let alertCount = 0;
  for (const [index, { path: file, name }] of files.entries()) {
    const atMs = (hasOwnTimes ? captureTimeIn(name) : undefined) ?? startMs + index * (options.interval ?? SECOND_MS);
    const result = await readPictureFile(file).then(
      (bytes) => replay({ camera, name, bytes, atMs }),
      (error: unknown) => ({
        outcome: 'unreadable',
        problem: describeFileError(error),
        alerts: [],
        detections: [],
        reasons: [describeFileError(error)],
      }),
    );
    const { outcome, problem: error, reasons } = result;
    const alert = result.alerts.length > 0;
    alertCount += Number(alert);
    if (error) fail(`${oneLine(file, 1000)}: ${error}`);
    if (options.json)
      printJson({
        file,
        at: new Date(atMs),
        alert,
        reasons,
        outcome,
        error,
        detections: result.detections.map(toDetectionJson),
      });
    else console.log(`${alert ? 'ALERT' : '     '}  ${oneLine(name)}  ${reasons.join(' ')}`);
  }
  terminal.info(
    `${pluralize('alert', alertCount, true)} in ${pluralize('still', files.length, true)}, as camera "${camera}".`,
  );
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
