import { mkdir, stat } from 'node:fs/promises';
import { basename, relative } from 'node:path';
import type { ContainerClient } from '@azure/storage-blob';
import { watch } from 'chokidar';
import pLimit from 'p-limit';
import { messageOf } from '../shared/util/errors.js';
import { toBlobName } from '../shared/util/listFiles.js';
import type { Log } from '../shared/util/log.js';

/** Uploads what is put in `folder`, under the same relative name. Files stay where they are. */
export async function watchDropFolder(
  folder: string,
  inbox: ContainerClient,
  log: Log,
): Promise<{ close(): Promise<void> }> {
  await mkdir(folder, { recursive: true });

  async function upload(path: string): Promise<void> {
    const blob = inbox.getBlockBlobClient(toBlobName(relative(folder, path)));
    const { size, mtimeMs } = await stat(path);
    // Recorded with the blob, so that a restart does not upload the folder again.
    const version = `${size}-${mtimeMs}`;
    if ((await blob.exists()) && (await blob.getProperties()).metadata?.version === version) return;
    await blob.uploadFile(path, { metadata: { version } });
  }

  const inTurn = pLimit(1);
  const onFile = (path: string): void => {
    inTurn(upload, path).catch((error: unknown) => log.error(`${path} could not be uploaded: ${messageOf(error)}`));
  };
  return watch(folder, {
    ignored: (path) => path !== folder && basename(path).startsWith('.'),
    awaitWriteFinish: { stabilityThreshold: 500, pollInterval: 100 },
  })
    .on('add', onFile)
    .on('change', onFile)
    .on('error', (error) => log.error(`${folder} cannot be watched: ${messageOf(error)}`));
}
