// Changes that were made on the review page, and must not be lost to a push from a file that lacks them.
import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { StoredConfig } from '../shared/storage/configStore.js';
import { toTimestamp } from '../shared/storage/names.js';
import { ConfigError } from '../shared/util/errors.js';
import { readFileIfPresent, replaceFile, writeFileAtomically } from '../shared/util/files.js';
import { sha256 } from '../shared/util/hash.js';

const notePath = (dataFolder: string): string => join(dataFolder, 'pulled-config');

/** The SHA-256 of the stored file that was last brought to this folder. */
const lastPulled = async (dataFolder: string): Promise<string | undefined> =>
  (await readFileIfPresent(notePath(dataFolder)))?.toString();

const notePulled = (yaml: Buffer, dataFolder: string): Promise<void> =>
  writeFileAtomically(notePath(dataFolder), sha256(yaml));

export async function hasUnpulledEdits(stored: StoredConfig, dataFolder: string): Promise<boolean> {
  return stored.editedFrom !== undefined && sha256(stored.value) !== (await lastPulled(dataFolder));
}

export async function hasOwnChanges(
  local: Buffer | undefined,
  stored: StoredConfig,
  dataFolder: string,
): Promise<boolean> {
  const known = [sha256(stored.value), stored.editedFrom, await lastPulled(dataFolder)];
  return local !== undefined && !known.includes(sha256(local));
}

/** Writes the stored file over the local one. Returns where the local one is kept, if it had changes of its own. */
export async function pullConfig(stored: StoredConfig, path: string, dataFolder: string): Promise<string | undefined> {
  const isChanged = await hasOwnChanges(await readFileIfPresent(path), stored, dataFolder);
  const backup = isChanged ? `${path}.${toTimestamp(Date.now())}.bak` : undefined;
  if (backup) await copyFile(path, backup);
  await replaceFile(path, stored.value);
  await notePulled(stored.value, dataFolder);
  return backup;
}

export class PageEditsError extends ConfigError {
  constructor() {
    super(
      'Zones or rules were changed on the review page, and this file lacks those changes, so it was not pushed. "watchpost config pull" fetches them, and "watchpost config push --force" discards them.',
    );
  }
}
