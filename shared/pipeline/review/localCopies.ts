import { readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { CameraEvent } from '../../storage/formats.js';
import { eventIdsIn } from '../../storage/names.js';
import { sha256 } from '../../util/hash.js';

/** `run` and `dev` set this variable to their data folder, which has copies of stills outside the store. */
export const DATA_FOLDER_VARIABLE = 'WATCHPOST_DATA_FOLDER';

/** Deletes these stills from the drop folder, and the emails that show them from the local inbox. */
export async function deleteLocalCopies(dataFolder: string, events: readonly CameraEvent[]): Promise<void> {
  const read = (path: string): Promise<Buffer | undefined> => readFile(path).catch(() => undefined);
  for (const { upload } of events) {
    const path = join(dataFolder, 'drop', upload.name);
    // Another file may have taken its name since, and a name that a camera chose may lead out of the folder.
    const bytes = upload.name.split(/[/\\]/).includes('..') ? undefined : await read(path);
    if (bytes && sha256(bytes) === upload.sha256) await rm(path, { force: true });
  }
  const ids = new Set(events.map(({ id }) => id));
  const mailFolder = join(dataFolder, 'mail');
  for (const name of await readdir(mailFolder).catch(() => [])) {
    const contentIds = String(await read(join(mailFolder, name))).match(/"content_id":"[^"]*"/g) ?? [];
    if (contentIds.flatMap(eventIdsIn).some((id) => ids.has(id))) await rm(join(mailFolder, name), { force: true });
  }
}
