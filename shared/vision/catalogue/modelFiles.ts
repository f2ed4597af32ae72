import { existsSync } from 'node:fs';
import { mkdir, rename } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import envPaths from 'env-paths';
import { ConfigError, messageOf } from '../../util/errors.js';
import { packagePath, readFileIfPresent, writeFileAtomically } from '../../util/files.js';
import { sha256 } from '../../util/hash.js';
import type { Log } from '../../util/log.js';
import { type CatalogueModel, findInCatalogue, NO_MODEL } from './catalogue.js';
import { download, type DownloadOptions } from './download.js';

export interface ModelSource extends DownloadOptions {
  /** Where catalogue models are looked for and kept. Default: the user's cache folder. */
  readonly folder?: string;
  readonly log: Log;
}

/** The bytes of a catalogue model, downloaded if need be, or of a model file. */
export async function readModel(nameOrPath: string, source: ModelSource): Promise<Buffer> {
  if (nameOrPath === NO_MODEL) throw new ConfigError(`This needs a model, but the model is set to "${NO_MODEL}".`);
  const model = findInCatalogue(nameOrPath);
  if (model) return readCatalogueModel(model, source);
  const bytes = await readFileIfPresent(nameOrPath).catch((error: unknown) => {
    throw new ConfigError(`The model file ${resolve(nameOrPath)} cannot be read: ${messageOf(error)}`);
  });
  if (!bytes) throw new ConfigError(`The model file ${resolve(nameOrPath)} does not exist.`);
  return bytes;
}

export const modelsFolder = (folder?: string): string =>
  folder ?? join(envPaths('watchpost', { suffix: '' }).cache, 'models');

export const cachePathOf = (model: CatalogueModel, folder?: string): string =>
  resolve(modelsFolder(folder), model.fileName);

/** A copy with the right hash, from the deployment package or the cache. */
export async function findLocalCopy(
  model: CatalogueModel,
  folder?: string,
): Promise<{ path: string; bytes: Buffer } | undefined> {
  for (const path of [cachePathOf(model, folder), packagePath('models', model.fileName)]) {
    const bytes = await readFileIfPresent(path);
    if (bytes && sha256(bytes) === model.sha256) return { path, bytes };
  }
  return undefined;
}

export async function readCatalogueModel(model: CatalogueModel, source: ModelSource): Promise<Buffer> {
  const local = await findLocalCopy(model, source.folder);
  if (local) return local.bytes;

  const path = cachePathOf(model, source.folder);
  const isOccupied = existsSync(path);
  const bytes = await download(model, source).catch(async (error: unknown) => {
    // The user is about to be told to save a file there.
    await mkdir(dirname(path), { recursive: true }).catch(() => undefined);
    const fault = isOccupied ? 'has the wrong SHA-256' : 'is missing';
    const remedy = `Download ${model.baseUrl}${model.fileName} and save it as ${path}`;
    throw new Error(`The model ${model.name} ${fault}. ${messageOf(error)} ${remedy}`, { cause: error });
  });

  try {
    // A file already at this path is left alone, as it may be the user's own export under the same name.
    if (isOccupied) await rename(path, `${path}.${Date.now()}.replaced`);
    await writeFileAtomically(path, bytes);
  } catch (error) {
    source.log.warn(`${model.name} was downloaded but cannot be kept as ${path}: ${messageOf(error)}`);
  }
  return bytes;
}
