import type { SingleBar } from 'cli-progress';
import type { Project } from '../shared/config/project.js';
import type { Settings } from '../shared/config/settings.js';
import { readUserFile } from '../shared/config/userFiles.js';
import { ConfigError, messageOf } from '../shared/util/errors.js';
import { formatBytes } from '../shared/util/text.js';
import { NO_MODEL } from '../shared/vision/catalogue/catalogue.js';
import type { Detector, ModelOptions } from '../shared/vision/detector.js';
import { parseLabelsFile } from '../shared/vision/labelsFile.js';
import { terminal } from './terminal.js';

/** Reads a model, showing progress if it has to be downloaded. */
export async function fetchModel(model: string, settings: Settings): Promise<Buffer> {
  const { readModel } = await import('../shared/vision/catalogue/modelFiles.js');
  const { startProgress } = await import('./progress.js');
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

/** All that it takes to make the project's detector, in a form that can be sent to another thread. */
export interface DetectorRecipe {
  readonly name: string;
  readonly bytes: Uint8Array;
  readonly options: Omit<ModelOptions, 'onWarning'>;
}

export async function readRecipe({ setup, settings }: Project): Promise<DetectorRecipe> {
  const { labelsFile, ...overrides } = setup.modelOptions;
  const labels = labelsFile ? parseLabelsFile(await readLabelsFile(labelsFile), labelsFile) : undefined;
  const options = { ...overrides, labels, provider: settings.WATCHPOST_PROVIDER };
  return { name: setup.model, bytes: await fetchModel(setup.model, settings), options };
}

export async function readLabelsFile(path: string): Promise<Buffer> {
  const bytes = await readUserFile(path);
  if (!bytes) throw new ConfigError(`The labels file ${path} cannot be read. There is no such file.`);
  return bytes;
}

export async function makeDetector({ name, bytes, options }: DetectorRecipe): Promise<Detector> {
  const { createDetector, ModelError } = await import('../shared/vision/detector.js');
  return createDetector(bytes, { ...options, onWarning: (message) => terminal.warn(message) }).catch(
    (error: unknown) => {
      throw error instanceof ModelError ? new ConfigError(`${name}: ${error.message}`) : error;
    },
  );
}

/** The project's detector. Throws if a rule names a label that the model lacks. */
export async function loadCheckedDetector(project: Project): Promise<Detector> {
  const detector = await makeDetector(await readRecipe(project));
  const { parseConfig } = await import('../shared/config/parseConfig.js');
  if (project.yaml) parseConfig(project.yaml, project.configPath, { labels: detector.labels });
  return detector;
}

/** Throws if the model and the configuration do not fit. Being offline is only a warning, whose cause it returns. */
export async function checkModelFits(project: Project): Promise<string | undefined> {
  if (project.setup.model === NO_MODEL) return undefined;
  try {
    await (await loadCheckedDetector(project)).close();
    return undefined;
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    terminal.warn(`${messageOf(error)}\nUntil then, only motion is reported, marked "not analysed".`);
    return messageOf(error);
  }
}
