import { mkdir, readFile, stat } from 'node:fs/promises';
import { basename, relative } from 'node:path';
import { watch } from 'chokidar';
import pLimit from 'p-limit';
import { inTurnIfLarge } from '../shared/picture/largeFiles.js';
import { MAX_PICTURE_BYTES } from '../shared/picture/limits.js';
import { readHead } from '../shared/picture/pictureFiles.js';
import { WHOLE_BYTES_METADATA } from '../shared/storage/inbox.js';
import type { Store } from '../shared/storage/store.js';
import { messageOf } from '../shared/util/errors.js';
import { toBlobName } from '../shared/util/listFiles.js';
import type { Log } from '../shared/util/log.js';

/** Uploads what is put in `folder`, under the same relative name. Files stay where they are. */
export async function watchDropFolder(
  folder: string,
  { inbox, config }: Store,
  log: Log,
): Promise<{ close(): Promise<void> }> {
  await mkdir(folder, { recursive: true });

  async function upload(path: string): Promise<void> {
    const name = toBlobName(relative(folder, path));
    const { size, mtimeMs } = await stat(path);
    // Recorded, so that a restart does not upload the folder again. Earlier releases recorded it with the upload.
    const version = `${size}-${mtimeMs}`;
    if ((await config.readDropped(name)) === version) return;
    if ((await inbox.describe(name))?.metadata?.version !== version) {
      // The start of a file that is too large is enough for its event, which tells the owner why it was refused.
      const isTooLarge = size > MAX_PICTURE_BYTES;
      const metadata = { version, ...(isTooLarge && { [WHOLE_BYTES_METADATA]: String(size) }) };
      const read = isTooLarge ? readHead : readFile;
      await inTurnIfLarge(size, async () => inbox.add(name, await read(path), { metadata }));
    }
    await config.writeDropped(name, version);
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
