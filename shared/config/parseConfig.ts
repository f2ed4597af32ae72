import { DEFAULT_MODEL, labelsOf } from '../vision/catalogue/catalogue.js';
import { type Config, configSchema } from './configSchema.js';
import { findContradictions } from './crossChecks.js';
import { CONFIG_FILE_NAME } from './fileNames.js';
import { withModelLabels } from './labelSpellings.js';
import { YamlFile } from './yaml.js';

/** What is known of the model from outside the file. */
export interface ModelInUse {
  readonly name?: string;
  readonly labels?: readonly string[];
}

/** Throws a ConfigError that lists every problem with its line. */
export function parseConfig(bytes: Uint8Array, fileName = CONFIG_FILE_NAME, model: ModelInUse = {}): Config {
  const file = new YamlFile(bytes, fileName);
  const typed = file.read(configSchema);
  const labels =
    model.labels ?? (typed.modelOptions.labelsFile ? undefined : labelsOf(model.name ?? typed.model ?? DEFAULT_MODEL));
  const config = withModelLabels(typed, labels);
  const problems = findContradictions(config, labels);
  return problems.length > 0 ? file.refuse(problems.map((problem) => file.describe(problem))) : config;
}
