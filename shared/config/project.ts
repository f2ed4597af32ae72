import { dirname, resolve } from 'node:path';
import { ConfigError } from '../util/errors.js';
import { isModelFile } from '../vision/catalogue/catalogue.js';
import { DEFAULT_CONFIG } from './configSchema.js';
import { CONFIG_FILE_NAME } from './fileNames.js';
import type { ModelOptionsConfig } from './modelOptionsSchema.js';
import { parseConfig } from './parseConfig.js';
import type { Environment } from './references.js';
import { readSettings, type Settings } from './settings.js';
import { combine, type Setup } from './setup.js';
import { readUserFile } from './userFiles.js';

export interface ProjectOverrides extends ModelOptionsConfig {
  /** false: use none, even if there is one. */
  readonly config?: string | false;
  readonly model?: string;
  /** In place of the file's own text. */
  readonly yaml?: Buffer;
}

/** What the user's flags, settings and watchpost.yaml come to. */
export interface Project {
  readonly environment: Environment;
  readonly settings: Settings;
  readonly configPath: string;
  readonly yaml?: Buffer;
  /** The paths of the model's files no longer depend on where watchpost.yaml is. */
  readonly setup: Setup;
}

export async function readProject(options: ProjectOverrides, variables: Environment): Promise<Project> {
  const environment = { ...variables, ...(options.model && { WATCHPOST_MODEL: options.model }) };
  const settings = readSettings(environment);
  const configPath = typeof options.config === 'string' ? options.config : CONFIG_FILE_NAME;
  const yaml =
    options.yaml ??
    (options.config === false ? undefined : await readConfigFile(configPath, options.config !== undefined));
  const setup = combine(
    yaml ? parseConfig(yaml, configPath, { name: options.labelsFile ?? settings.WATCHPOST_MODEL }) : DEFAULT_CONFIG,
    settings,
    environment,
  );

  // A path in the file is relative to the file.
  const base = settings.WATCHPOST_MODEL ? '.' : dirname(configPath);
  const model = isModelFile(setup.model) ? resolve(base, setup.model) : setup.model;
  const inFile = setup.modelOptions;
  const modelOptions = {
    layout: options.layout ?? inFile.layout,
    task: options.task ?? inFile.task,
    inputSize: options.inputSize ?? inFile.inputSize,
    labelsFile: options.labelsFile ?? (inFile.labelsFile && resolve(dirname(configPath), inFile.labelsFile)),
  };
  return { environment, settings, configPath, yaml, setup: { ...setup, model, modelOptions } };
}

/** The project as it would be with no watchpost.yaml and no wrong setting. */
export function projectWithDefaults(environment: Environment): Project {
  const settings = readSettings(environment, () => undefined);
  return { environment, settings, configPath: CONFIG_FILE_NAME, setup: combine(DEFAULT_CONFIG, settings, environment) };
}

async function readConfigFile(path: string, isRequired: boolean): Promise<Buffer | undefined> {
  const yaml = await readUserFile(path);
  if (!yaml && isRequired) throw new ConfigError(`--config: there is no file ${resolve(path)}.`);
  return yaml;
}
