import { z } from 'zod';
import { ConfigError } from '../util/errors.js';
import { readFileIfPresent } from '../util/files.js';
import { decodeText } from '../util/text.js';
import { LOCAL_SETTINGS } from './fileNames.js';
import type { Environment } from './references.js';

const localSettingsSchema = z.object({
  Values: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]).transform(String)).default({}),
});

/** The process's environment, on top of ./local.settings.json as Core Tools reads it. */
export async function readLocalEnvironment(): Promise<Environment> {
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
