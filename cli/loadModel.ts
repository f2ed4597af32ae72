import type { SingleBar } from 'cli-progress';
import type { Settings } from '../shared/config/settings.js';
import { readModel } from '../shared/models/modelFiles.js';
import { ConfigError, messageOf } from '../shared/util/errors.js';
import { formatBytes } from '../shared/util/text.js';
import { createDetector, type Detector, ModelError } from '../shared/vision/detector.js';
import type { Project } from './project.js';
import { startProgress, terminal } from './terminal.js';

/** Reads a model, showing progress if it has to be downloaded. */
export async function fetchModel(model: string, settings: Settings): Promise<Buffer> {
  let bar: SingleBar | undefined;
  try {
    return await readModel(model, {
      folder: settings.WATCHPOST_MODELS_DIR,
      mirrorUrl: settings.WATCHPOST_MODELS_URL,
      log: terminal,
      onProgress(receivedBytes, { name, bytes, licence }) {
        bar ??= startProgress(`Downloading ${name} (${formatBytes(bytes)}, ${licence})`, bytes);
        bar.update(receivedBytes);
      },
    });
  } finally {
    bar?.stop();
  }
}

export async function loadDetector({ setup, settings }: Project): Promise<Detector> {
  return createDetector(await fetchModel(setup.model, settings)).catch((error: unknown) => {
    throw error instanceof ModelError ? new ConfigError(`${setup.model}: ${error.message}`) : error;
  });
}

/** Downloads before the host starts, where progress can be shown. Being offline is no reason not to start. */
export async function prefetchModel({ setup, settings }: Project): Promise<void> {
  try {
    await fetchModel(setup.model, settings);
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    terminal.warn(`${messageOf(error)}\nUntil then, pictures are mailed marked "not analysed".`);
  }
}

/** Throws if the model and the configuration do not fit. A model that cannot be fetched just now is only a warning. */
export async function checkModelFits(project: Project): Promise<void> {
  try {
    await (await loadDetector(project)).close();
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    terminal.warn(`${messageOf(error)}\nThe model was therefore not checked.`);
  }
}
