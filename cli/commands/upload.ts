import { readFile, stat } from 'node:fs/promises';
import type { Command } from 'commander';
import { checkByteLimit } from '../../shared/picture/limits.js';
import { cameraOf, CONTAINERS } from '../../shared/storage/names.js';
import { describeFileError } from '../../shared/util/files.js';
import { listFiles } from '../../shared/util/listFiles.js';
import { findInbox } from '../findInbox.js';
import type { StorageOptions } from '../findStorage.js';
import { loadEnvironment } from '../loadProject.js';
import { azureOption, cameraName, dataOption, jsonOption, readWith } from '../options.js';
import { fail, printJson } from '../terminal.js';

interface UploadOptions extends StorageOptions {
  readonly camera?: string;
  readonly json?: boolean;
}

export function addUpload(program: Command): void {
  program
    .command('upload')
    .description('upload files to the inbox')
    .argument('<file|dir...>', "files, or folders; a folder's subfolders are cameras")
    .option('--camera <name>', 'the camera they came from', readWith(cameraName))
    .addOption(azureOption())
    .addOption(dataOption())
    .addOption(jsonOption())
    .action(upload);
}

async function upload(paths: string[], options: UploadOptions): Promise<void> {
  const { explainStorageError, isRestError } = await import('../../shared/storage/errors.js');
  const { camera, json } = options;
  const { inbox, storageName } = await findInbox(await loadEnvironment(options), options);
  const files = await listFiles(paths);
  if (files.length === 0) fail(`There are no files in ${paths.join(', ')}.`);

  const taken = new Set<string>();
  for (const { path: file, name } of files) {
    // Two files of one name would overwrite each other before the first had been looked at.
    const wanted = camera ? `${camera}/${name}` : name;
    let blob = wanted;
    for (let copy = 2; taken.has(blob); copy++) blob = wanted.replace(/(\.\w+)?$/, `-${copy}$1`);
    taken.add(blob);
    try {
      const { size } = await stat(file);
      if (size > 0) checkByteLimit(size);
      await inbox.add(blob, await readFile(file));
      if (json) printJson({ file, blob, camera: cameraOf(blob) });
      else console.log(`${file} -> ${storageName}/${CONTAINERS.inbox}/${blob}`);
    } catch (error) {
      const problem = isRestError(error) ? explainStorageError(error) : describeFileError(error);
      if (json) printJson({ file, error: problem });
      fail(`${file}: ${problem}`);
    }
  }
}
