import { DEFAULT_MODEL, labelsOf } from '../vision/catalogue/catalogue.js';
import { type Config, configSchema } from './configSchema.js';
import { findContradictions } from './crossChecks.js';
import { CONFIG_FILE_NAME } from './fileNames.js';
import { readYaml } from './yaml.js';

/** What is known of the model from outside the file. */
export interface ModelInUse {
  readonly name?: string;
  readonly labels?: readonly string[];
}

/** Throws a ConfigError that lists every problem with its line. */
export function parseConfig(bytes: Uint8Array, fileName = CONFIG_FILE_NAME, model: ModelInUse = {}): Config {
  return readYaml(bytes, fileName, configSchema, (config) => {
    const officialLabels = config.modelOptions.labelsFile
      ? undefined
      : labelsOf(model.name ?? config.model ?? DEFAULT_MODEL);
    return findContradictions(config, model.labels ?? officialLabels);
  });
}
