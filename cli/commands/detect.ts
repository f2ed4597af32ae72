import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { describeSightings, tally } from '../../shared/rules/labels.js';
import { oneLine } from '../../shared/util/text.js';
import { toDetectionJson } from '../../shared/vision/detectionJson.js';
import type { DetectOptions } from '../../shared/vision/detector.js';
import { annotate } from '../../shared/vision/draw/annotate.js';
import { openPicture } from '../../shared/vision/picture/picture.js';
import { describeFileError, listPictures, readPictureFile } from '../files.js';
import { loadDetector } from '../loadModel.js';
import { loadProject, type ProjectOptions } from '../project.js';
import { fail, printJson } from '../terminal.js';

interface Options extends ProjectOptions, DetectOptions {
  readonly out?: string;
  readonly json?: boolean;
}

export async function run(paths: string[], options: Options): Promise<void> {
  const detector = await loadDetector(await loadProject(options));
  const files = await listPictures(paths);
  if (files.length === 0) fail(`There are no pictures in ${paths.join(', ')}.`);
  const taken = new Set(files.map(({ path }) => resolve(path)));

  for (const { path: file, name } of files) {
    try {
      const picture = await openPicture(await readPictureFile(file));
      const detections = await detector.detect(picture, options);
      if (options.out) {
        const outPath = freePath(join(options.out, name), taken);
        await mkdir(dirname(outPath), { recursive: true });
        await writeFile(outPath, await annotate(picture, detections));
      }
      const { width, height } = picture;
      if (options.json) printJson({ file, width, height, detections: detections.map(toDetectionJson) });
      else console.log(`${oneLine(file, 1000)}: ${describeSightings(tally(detections), Infinity) || 'nothing found'}`);
    } catch (error) {
      if (options.json) printJson({ file, error: describeFileError(error) });
      fail(`${oneLine(file, 1000)}: ${describeFileError(error)}`);
    }
  }
}

/** Never an input, and never another input's result. */
function freePath(wanted: string, taken: Set<string>): string {
  const stem = resolve(wanted).replace(/\.\w+$/, '');
  let path = `${stem}.jpg`;
  for (let copy = 2; taken.has(path); copy++) path = `${stem}-${copy}.jpg`;
  taken.add(path);
  return path;
}
