import type { z } from 'zod';
import { ConfigError } from '../util/errors.js';
import { CONFIG_FILE_NAME, ENV_FILE } from './fileNames.js';
import { describeIssue } from './problems.js';

export type Environment = Readonly<Record<string, string | undefined>>;

const REFERENCE = /\$\{([A-Za-z_]\w*)\}/g;

export function hasReferences(text: string): boolean {
  return text.search(REFERENCE) >= 0;
}

export const referencesIn = (text: string): string[] => [...text.matchAll(REFERENCE)].map(([, name = '']) => name);

interface Expansion {
  /** Where the text was written, to blame for a name that is not set. */
  readonly place?: string;
  readonly escape?: (value: string, textBefore: string) => string;
}

/** Fills in each `${NAME}`. Called by the part that needs the value, so that camera passwords can stay on site. */
export function expand(
  text: string,
  environment: Environment,
  { place = CONFIG_FILE_NAME, escape }: Expansion = {},
): string {
  return text.replace(REFERENCE, (reference, name: string, offset: number) => {
    const value = readVariable(environment, name);
    if (value === undefined)
      throw new ConfigError(
        `${place} uses ${reference}, but ${name} is not set. Locally, put ${name}=... in ${ENV_FILE}.`,
      );
    return escape?.(value, text.slice(0, offset)) ?? value;
  });
}

/** Expands the setting `name`, and reads the result as its field. */
export function expandAs<T>(schema: z.ZodType<T, string>, name: string, text: string, environment: Environment): T {
  const { data, error } = schema.safeParse(expand(text, environment), { reportInput: true });
  if (error) throw new ConfigError(error.issues.map((issue) => describeIssue(name, issue)).join('\n'));
  return data;
}

/** An empty variable counts as unset, as templates and deployments leave them so. */
export function readVariable(environment: Environment, name: string): string | undefined {
  const value = environment[name];
  // When Azure cannot follow a reference it hands over the reference itself, with no error.
  if (value?.startsWith('@Microsoft.KeyVault(')) {
    throw new ConfigError(
      `${name} is an unresolved Key Vault reference. Check that the secret exists and that the app's identity has ` +
        'the Key Vault Secrets User role, then restart the app.',
    );
  }
  return value?.trim() ? value : undefined;
}
