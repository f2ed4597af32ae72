import { z } from 'zod';
import type { Config } from '../../shared/config/configSchema.js';
import { type Environment, expand, referencesIn } from '../../shared/config/references.js';
import { SETTING_NAMES } from '../../shared/config/settings.js';
import { ConfigError } from '../../shared/util/errors.js';
import { listOf } from '../../shared/util/text.js';

/** Bicep reads only variables whose names it knows beforehand. So all of the channels' secrets travel in this one. */
export const PACKED_SECRETS = 'WATCHPOST_PACKED_SECRETS';

const oldParametersSchema = z.object({
  parameters: z.object({ secrets: z.object({ value: z.record(z.string(), z.string()) }) }),
});

/** Those that the channels refer to, and those that a user of release 1 listed in infra/main.parameters.json. */
export function packSecrets({ channels }: Config, environment: Environment, oldParameters = '{}'): string {
  const text = JSON.stringify([...channels.values()], (_, value: unknown) =>
    value instanceof Map ? [...value] : value,
  );
  const referred = referencesIn(text).filter((name) => !SETTING_NAMES.includes(name));
  const listed = oldParametersSchema.safeParse(JSON.parse(oldParameters)).data?.parameters.secrets.value ?? {};
  const templates = new Map([
    ...referred.map((name): [string, string] => [name, `\${${name}}`]),
    ...Object.entries(listed),
  ]);
  const secrets = [...templates].map(
    ([name, template]) => [name, expand(template, environment, { place: 'The app' })] as const,
  );
  // In base64 no character needs azd's quoting.
  return secrets.length > 0 ? Buffer.from(JSON.stringify(Object.fromEntries(secrets))).toString('base64') : '';
}

/** azd looks these up only for a parameters.json. Through main.bicepparam, the address itself would become the secret. */
export function refuseVaultAddresses(environment: Environment): void {
  const names = Object.keys(environment).filter((name) => /^\s*akvs:\/\//i.test(environment[name] ?? ''));
  if (names.length === 0) return;
  throw new ConfigError(
    `${listOf(names)}: "azd env set-secret" stored an akvs:// address, which this deployment would take for the value itself.\n` +
      'Set each to its value with: azd env set NAME value\nThe deployment then keeps secrets in its own Key Vault. If it has already run with such an address, choose a new value.',
  );
}
