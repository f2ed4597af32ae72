import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { share } from '../../shared/config/fields.js';
import { describeSightings, tally } from '../../shared/domain/labels.js';
import { listPictures } from '../../shared/picture/pictureFiles.js';
import { formatPercent, oneLine } from '../../shared/util/text.js';
import type { DetectOptions } from '../../shared/vision/detector.js';
import type { FileResult, Job } from '../detect/detectFile.js';
import { readRecipe } from '../loadModel.js';
import { loadProject, type ProjectOptions } from '../loadProject.js';
import { addModelOptions, folderToWrite, jsonOption, readWith } from '../options.js';
import { fail, printJson } from '../terminal.js';

/** Fewer are done before a bar could be read. */
const MIN_FILES_FOR_PROGRESS = 20;

interface Options extends ProjectOptions, DetectOptions {
  readonly out?: string;
  readonly json?: boolean;
}

export function addDetect(program: Command): void {
  addModelOptions(program.command('detect'))
    .description('run the model on pictures')
    .argument('<image|dir...>', 'pictures, or folders of them')
    .option('--confidence <0-1>', 'keep what scores above this', readWith(share), 0.25)
    .option('--iou <0-1>', 'boxes that overlap more than this are one thing', readWith(share), 0.45)
    .option('--out <dir>', 'save annotated pictures here', readWith(folderToWrite))
    .addOption(jsonOption())
    .action(detect);
}

async function detect(paths: string[], options: Options): Promise<void> {
  const project = await loadProject(options);
  const files = await listPictures(paths);
  if (files.length === 0) {
    fail(`There are no pictures in ${paths.join(', ')}.`);
    return;
  }

  const { confidence, iou, detail = project.setup.detail, out } = options;
  const taken = new Set(files.map(({ path }) => resolve(path)));
  const jobs = files.map(({ path, name }): Job => ({
    file: path,
    outPath: out && freePath(join(out, name), taken),
    options: { confidence, iou, detail },
  }));

  const { startWorkers } = await import('../detect/workers.js');
  const workers = await startWorkers(await readRecipe(project), jobs.length);
  const { startProgress } = await import('../progress.js');
  // On one terminal the results are their own progress, and a bar would only cut into them.
  const hasBar = jobs.length >= MIN_FILES_FOR_PROGRESS && !process.stdout.isTTY;
  const bar = hasBar ? startProgress(`Looking at ${jobs.length} pictures`, jobs.length) : undefined;
  try {
    let done = 0;
    for await (const result of workers.runInOrder(jobs)) {
      bar?.update(++done);
      if (options.json) printJson(result);
      if ('error' in result) fail(`${oneLine(result.file, 1000)}: ${result.error}`);
      else if (!options.json) console.log(`${oneLine(result.file, 1000)}: ${describe(result)}`);
    }
  } finally {
    bar?.stop();
    await workers.stop();
  }
}

function describe({ detections, classes }: Exclude<FileResult, { error: string }>): string {
  if (classes)
    return classes.map(({ label, confidence }) => `${oneLine(label)} ${formatPercent(confidence)}`).join(', ');
  return oneLine(describeSightings(tally(detections), Infinity), 1000) || 'nothing found';
}

/** Never an input, and never another input's result. */
function freePath(wanted: string, taken: Set<string>): string {
  const stem = resolve(wanted).replace(/\.\w+$/, '');
  let path = `${stem}.jpg`;
  for (let copy = 2; taken.has(path); copy++) path = `${stem}-${copy}.jpg`;
  taken.add(path);
  return path;
}
