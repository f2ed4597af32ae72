import type { Settings } from '../config/settings.js';
import type { ConfigStore } from '../storage/configStore.js';
import { explainStorageError } from '../storage/errors.js';
import { OutageError } from '../util/errors.js';
import { packagePath, readFileIfPresent } from '../util/files.js';
import { sha256 } from '../util/hash.js';
import { fileNameOf } from '../util/paths.js';
import { findInCatalogue } from '../vision/catalogue/catalogue.js';
import { findLocalCopy } from '../vision/catalogue/modelFiles.js';

/** A model's bytes, from the function's own disk or from storage. Undefined for an official one that must be fetched. */
export async function findModel(name: string, store: ConfigStore, settings: Settings): Promise<Buffer | undefined> {
  const official = findInCatalogue(name);
  if (!official) return findOwnFile(name, store);

  const local = await findLocalCopy(official, settings.WATCHPOST_MODELS_DIR);
  if (local) return local.bytes;
  const pushed = await readPushed(official.fileName, store);
  return pushed && sha256(pushed) === official.sha256 ? pushed : undefined;
}

/** The user's own model or labels. Storage is first, since a push is newer than the package. */
export async function findOwnFile(path: string, store: ConfigStore): Promise<Buffer> {
  const bytes =
    (await readPushed(path, store)) ??
    (await readFileIfPresent(path)) ??
    (await readFileIfPresent(packagePath('models', fileNameOf(path))));
  if (!bytes) throw new Error(`The file ${path} is not in storage. Upload it with "watchpost config push".`);
  return bytes;
}

function readPushed(path: string, store: ConfigStore): Promise<Buffer | undefined> {
  return store.readModel(path).catch((error: unknown) => {
    throw new OutageError(explainStorageError(error));
  });
}
