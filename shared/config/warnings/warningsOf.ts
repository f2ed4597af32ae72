import { decodeText } from '../../util/text.js';
import { findMisspelt, type LocalSettings } from '../local/localSettings.js';
import type { Project } from '../project.js';
import { referencesIn } from '../references.js';
import { doubtOfTimezone } from './values.js';
import { findYamlWarnings } from './yamlWarnings.js';

/** Whatever in the user's files is valid, but probably not what they meant. */
export function warningsOf({ yaml, configPath, setup, environment }: Project, local: LocalSettings): string[] {
  const texts = [yaml?.length ? decodeText(yaml, configPath) : '', ...local.entries.map(({ value }) => value)];
  const zoneDoubt = doubtOfTimezone(environment.WATCHPOST_TIMEZONE?.trim() ?? '');
  return [
    ...local.warnings,
    ...findMisspelt(local, referencesIn(texts.join('\n'))),
    ...(zoneDoubt ? [`WATCHPOST_TIMEZONE: ${zoneDoubt}`] : []),
    ...(yaml ? findYamlWarnings(yaml, configPath, setup) : []),
  ];
}
