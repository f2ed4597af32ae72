import { DEFAULT_DATA_FOLDER } from '../local/runningStack.js';
import type { Project } from '../shared/config/project.js';
import type { Store } from '../shared/storage/store.js';
import { findInCatalogue, isModelFile } from '../shared/vision/catalogue/catalogue.js';
import { findLocalCopy } from '../shared/vision/catalogue/modelFiles.js';
import { fetchModel, readLabelsFile } from './loadModel.js';
import { hasUnpulledEdits, PageEditsError } from './pageEdits.js';

/** Puts the configuration and its model where the functions look for them. */
export async function pushProject(
  {
    setup: {
      model,
      modelOptions: { labelsFile },
    },
    settings,
    yaml,
  }: Project,
  store: Store,
  { data = DEFAULT_DATA_FOLDER, force = false }: { readonly data?: string; readonly force?: boolean } = {},
): Promise<void> {
  const stored = await store.config.readCurrent();
  if (stored && !force && !yaml?.equals(stored.value) && (await hasUnpulledEdits(stored, data)))
    throw new PageEditsError();
  // The model goes first, so that no function finds a configuration whose model is not there yet.
  if (isModelFile(model)) await store.config.writeModel(model, await fetchModel(model, settings));
  if (labelsFile) await store.config.writeModel(labelsFile, await readLabelsFile(labelsFile));
  // An official model goes too, so that a cold start never waits on its publisher.
  const official = findInCatalogue(model);
  const copy = official && (await findLocalCopy(official, settings.WATCHPOST_MODELS_DIR));
  if (copy) await store.config.writeModel(copy.path, copy.bytes);
  if (!(await store.config.writeCurrent(yaml ?? Buffer.alloc(0), force ? undefined : { etag: stored?.etag })))
    throw new PageEditsError();
}
