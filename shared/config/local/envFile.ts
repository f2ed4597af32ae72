import { ENV_FILE } from '../fileNames.js';
import type { Entry, SettingsFile } from './entry.js';

const ASSIGNMENT = /^(?:export\s+|set\s+)?([\w.]+)\s*=\s*(?:"(.*?)"|'(.*?)'|(.*?))(?:\s+#.*)?$/i;

/** NAME=value lines. Node's own reader and dotenv both cut a password at a bare "#", which is why neither is used. */
export function parseEnvFile(text: string): SettingsFile {
  const [entries, warnings]: [Entry[], string[]] = [[], []];
  for (const [index, line] of text.split('\n').entries()) {
    const place = `${ENV_FILE} line ${index + 1}`;
    const [, name, ...forms]: (string | undefined)[] = ASSIGNMENT.exec(line.trim()) ?? [];
    if (name) entries.push({ name, value: forms.find((form) => form !== undefined) ?? '', place });
    else if (!/^\s*(#|$)/.test(line)) warnings.push(`${place} is ignored: expected NAME=value.`);
  }
  return { entries, warnings };
}

/** A line that `parseEnvFile` reads back as it was given. */
export const toEnvLine = (name: string, value: string): string =>
  `${name}=${value.includes("'") ? `"${value}"` : `'${value}'`}\n`;
