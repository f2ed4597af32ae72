import { z } from 'zod';
import type { Environment } from '../shared/config/references.js';
import { ConfigError } from '../shared/util/errors.js';
import { readFileIfPresent } from '../shared/util/files.js';
import { decodeText } from '../shared/util/text.js';
import { loadAzureEnvironment } from './azure/deployment.js';

export const LOCAL_SETTINGS = 'local.settings.json';

const localSettingsSchema = z.object({
  Values: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]).transform(String)).default({}),
});

/** The process's environment, on top of ./local.settings.json as Core Tools reads it; or else the deployment's. */
export async function loadEnvironment({ azure }: { readonly azure?: boolean } = {}): Promise<Environment> {
  if (azure) return loadAzureEnvironment();
  const bytes = await readFileIfPresent(LOCAL_SETTINGS);
  if (!bytes) return process.env;
  const text = decodeText(bytes, LOCAL_SETTINGS);
  try {
    return { ...localSettingsSchema.parse(JSON.parse(text)).Values, ...process.env };
  } catch (error) {
    // The parser's message quotes the file, which holds the API key.
    const position = error instanceof SyntaxError ? /position (\d+)/.exec(error.message)?.[1] : undefined;
    const line = position === undefined ? '' : ` line ${text.slice(0, Number(position)).split('\n').length}`;
    throw new ConfigError(
      `${LOCAL_SETTINGS}${line}: expected JSON with the settings under "Values", as in local.settings.sample.json.`,
    );
  }
}
