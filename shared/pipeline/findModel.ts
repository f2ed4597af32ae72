import type { Settings } from '../config/settings.js';
import { findInCatalogue } from '../models/catalogue.js';
import { findLocalCopy, readCatalogueModel } from '../models/modelFiles.js';
import type { ConfigStore } from '../storage/configStore.js';
import { packagePath, readFileIfPresent } from '../util/files.js';
import { sha256 } from '../util/hash.js';
import type { Log } from '../util/log.js';
import { fileNameOf } from '../util/paths.js';

/** A model's bytes as a function finds them: on its own disk, in storage, or from the publisher. */
export async function findModel(name: string, store: ConfigStore, settings: Settings, log: Log): Promise<Buffer> {
  const official = findInCatalogue(name);
  if (!official) return findOwnFile(name, store);

  const { WATCHPOST_MODELS_DIR: folder, WATCHPOST_MODELS_URL: mirrorUrl } = settings;
  const local = await findLocalCopy(official, folder);
  if (local) return local.bytes;
  const pushed = await store.readModel(official.fileName);
  return pushed && sha256(pushed) === official.sha256
    ? pushed
    : readCatalogueModel(official, { folder, mirrorUrl, log });
}

/** The user's own model or labels. Storage is first, since a push is newer than the package. */
export async function findOwnFile(path: string, store: ConfigStore): Promise<Buffer> {
  const bytes =
    (await store.readModel(path)) ??
    (await readFileIfPresent(path)) ??
    (await readFileIfPresent(packagePath('models', fileNameOf(path))));
  if (!bytes) throw new Error(`The file ${path} is not in storage. Upload it with "watchpost config push".`);
  return bytes;
}
