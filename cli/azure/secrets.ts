import { z } from 'zod';
import type { Config } from '../../shared/config/configSchema.js';
import { referencesIn } from '../../shared/config/references.js';
import { SETTING_NAMES } from '../../shared/config/settings.js';

/** The app's secret settings: the value of each, which may refer to azd's environment as `${NAME}`. */
export type Secrets = ReadonlyMap<string, string>;

const oldParametersSchema = z.object({
  parameters: z.object({ secrets: z.object({ value: z.record(z.string(), z.string()) }) }),
});

/** Those that the channels refer to, and those that a user of release 1 listed in infra/main.parameters.json. */
export function secretsNeeded({ channels }: Config, oldParameters = '{}'): Secrets {
  const text = JSON.stringify([...channels.values()], (_, value: unknown) =>
    value instanceof Map ? [...value] : value,
  );
  const referred = referencesIn(text).filter((name) => !SETTING_NAMES.includes(name));
  const listed = oldParametersSchema.safeParse(JSON.parse(oldParameters)).data?.parameters.secrets.value ?? {};
  return new Map([...referred.map((name): [string, string] => [name, `\${${name}}`]), ...Object.entries(listed)]);
}

/** The text of main.bicepparam with a line for each secret that it lacks. */
export function withSecrets(parameters: string, secrets: Secrets): string {
  const lines = [...secrets]
    .filter(([name]) => !new RegExp(`^\\s*'?${name}'?:`, 'm').test(parameters))
    .map(([name, value]) => `\n  ${name}: ${toBicep(value)}`);
  if (lines.length === 0) return parameters;
  return parameters.replace(
    /^(param secrets = \{)(\}?)/m,
    (_, start: string, end: string) => start + lines.join('') + (end && '\n}'),
  );
}

function toBicep(value: string): string {
  const [name] = referencesIn(value);
  if (value === `\${${name ?? ''}}`) return `readEnvironmentVariable('${name ?? ''}')`;
  return `'${value.replace(/['\\]/g, '\\$&').replace(/\$\{(\w+)\}/g, "${readEnvironmentVariable('$1')}")}'`;
}
