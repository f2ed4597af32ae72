import { cameraOf, CONTAINERS } from '../../shared/storage/names.js';
import { loadEnvironment } from '../environment.js';
import { describeFileError, listFiles } from '../files.js';
import { findStorage } from '../findStorage.js';
import { fail, printJson } from '../terminal.js';

interface UploadOptions {
  readonly camera?: string;
  readonly data: string;
  readonly json?: boolean;
}

export async function run(paths: string[], { camera, data, json }: UploadOptions): Promise<void> {
  const account = await findStorage(await loadEnvironment(), data);
  const inbox = account.blobs.getContainerClient(CONTAINERS.inbox);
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
      if (json) printJson({ file, error: describeFileError(error) });
      fail(`${file}: ${describeFileError(error)}`);
    }
  }
}
