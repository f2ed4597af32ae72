import { readFile } from 'node:fs/promises';
import type { SingleBar } from 'cli-progress';
import { parseConfig } from '../shared/config/config.js';
import type { Settings } from '../shared/config/settings.js';
import { NO_MODEL } from '../shared/models/catalogue.js';
import { readModel } from '../shared/models/modelFiles.js';
import { ConfigError, messageOf } from '../shared/util/errors.js';
import { formatBytes } from '../shared/util/text.js';
import { createDetector, type Detector, ModelError, type ModelOptions } from '../shared/vision/detector.js';
import { parseLabelsFile } from '../shared/vision/labelsFile.js';
import { describeFileError } from './files.js';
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

/** All that it takes to make the project's detector, in a form that can be sent to another thread. */
export interface Recipe {
  readonly name: string;
  readonly bytes: Uint8Array;
  readonly options: Omit<ModelOptions, 'onWarning'>;
}

export async function readRecipe({ setup, settings }: Project): Promise<Recipe> {
  const { labelsFile, ...overrides } = setup.modelOptions;
  const labels = labelsFile ? parseLabelsFile(await readLabelsFile(labelsFile), labelsFile) : undefined;
  const options = { ...overrides, labels, provider: settings.WATCHPOST_PROVIDER };
  return { name: setup.model, bytes: await fetchModel(setup.model, settings), options };
}

export function readLabelsFile(path: string): Promise<Buffer> {
  return readFile(path).catch((error: unknown) => {
    throw new ConfigError(`The labels file ${path} cannot be read. ${describeFileError(error)}`);
  });
}

export function makeDetector({ name, bytes, options }: Recipe): Promise<Detector> {
  return createDetector(bytes, { ...options, onWarning: (message) => terminal.warn(message) }).catch(
    (error: unknown) => {
      throw error instanceof ModelError ? new ConfigError(`${name}: ${error.message}`) : error;
    },
  );
}

export const loadDetector = async (project: Project): Promise<Detector> => makeDetector(await readRecipe(project));

/** Also checks the rules' labels against the model's own. */
export async function loadCheckedDetector(project: Project): Promise<Detector> {
  const detector = await loadDetector(project);
  if (project.yaml) parseConfig(project.yaml, project.configPath, { labels: detector.labels });
  return detector;
}

/** Throws if the model and the configuration do not fit. Being offline is only a warning. */
export async function checkModelFits(project: Project): Promise<void> {
  if (project.setup.model === NO_MODEL) return;
  try {
    await (await loadCheckedDetector(project)).close();
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    terminal.warn(`${messageOf(error)}\nUntil then, only motion is reported, marked "not analysed".`);
  }
}
