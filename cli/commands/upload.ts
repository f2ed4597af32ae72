import { RestError } from '@azure/storage-blob';
import { explainStorageError } from '../../shared/storage/errors.js';
import { cameraOf, CONTAINERS } from '../../shared/storage/names.js';
import { loadEnvironment } from '../environment.js';
import { describeFileError, listFiles } from '../files.js';
import { findInbox } from '../findInbox.js';
import type { StorageOptions } from '../findStorage.js';
import { fail, printJson } from '../terminal.js';

interface UploadOptions extends StorageOptions {
  readonly camera?: string;
  readonly json?: boolean;
}

export async function run(paths: string[], options: UploadOptions): Promise<void> {
  const { camera, json } = options;
  const inbox = await findInbox(await loadEnvironment(options), options);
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
      await inbox.getBlockBlobClient(blob).uploadFile(file);
      if (json) printJson({ file, blob, camera: cameraOf(blob) });
      else console.log(`${file} -> ${inbox.accountName}/${CONTAINERS.inbox}/${blob}`);
    } catch (error) {
      const problem = error instanceof RestError ? explainStorageError(error) : describeFileError(error);
      if (json) printJson({ file, error: problem });
      fail(`${file}: ${problem}`);
    }
  }
}
