import { stat } from 'node:fs/promises';
import { decodeText, nearestTo } from '../../util/text.js';
import { ENV_FILE, LOCAL_SETTINGS } from '../fileNames.js';
import type { Environment } from '../references.js';
import { SETTING_NAMES } from '../settings.js';
import { readUserFile } from '../userFiles.js';
import { doubtOfPasting } from '../warnings/values.js';
import type { Entry, SettingsFile } from './entry.js';
import { parseEnvFile } from './envFile.js';
import { parseSettingsJson } from './settingsJson.js';

const KNOWN_NAMES = [...SETTING_NAMES, 'WATCHPOST_UPLOAD_URL', 'WATCHPOST_BLOB_SOURCE'];

export interface LocalSettings {
  readonly environment: Environment;
  readonly warnings: readonly string[];
  /** What the two files set. */
  readonly entries: readonly Entry[];
}

/** The process's environment, on top of ./local.settings.json, on top of ./.env. An empty value in a file hides none. */
export async function readLocalSettings(): Promise<LocalSettings> {
  // A folder called .env is a Python environment.
  const hasEnvFile = (await stat(ENV_FILE).catch(() => undefined))?.isFile();
  const files = [
    ...(hasEnvFile ? [await read(ENV_FILE, parseEnvFile)] : []),
    await read(LOCAL_SETTINGS, parseSettingsJson),
  ];
  const lastOfEach = files.flatMap(({ entries }) => [...new Map(entries.map((entry) => [entry.name, entry])).values()]);
  const entries = lastOfEach.filter(({ value }) => value !== '');
  const warnings = [
    ...files.flatMap((file) => [...file.warnings, ...repeatsIn(file.entries)]),
    ...repeatsIn(entries),
    ...entries.flatMap(({ name, value, place }) => {
      const doubt = /SUBJECT|BODY/.test(name) ? undefined : doubtOfPasting(value);
      return doubt ? [`${place}: ${name}: ${doubt}`] : [];
    }),
  ];
  return {
    environment: { ...Object.fromEntries(entries.map(({ name, value }) => [name, value])), ...process.env },
    warnings,
    entries,
  };
}

async function read(name: string, parse: (text: string) => SettingsFile): Promise<SettingsFile> {
  const bytes = await readUserFile(name);
  return parse(bytes?.length ? decodeText(bytes, name) : '');
}

function repeatsIn(entries: readonly Entry[]): string[] {
  const earlier = new Map<string, Entry>();
  return entries.flatMap((entry) => {
    const other = earlier.get(entry.name);
    earlier.set(entry.name, entry);
    return other ? [`${entry.place}: ${entry.name} is set twice, and this one wins over ${other.place}.`] : [];
  });
}

/** Settings that look like Watchpost's own and are not. `referred` are the names that the user's own files use. */
export function findMisspelt({ entries }: LocalSettings, referred: readonly string[]): string[] {
  const inProcess = Object.keys(process.env).map((name) => ({ name, place: 'The environment' }));
  return [...entries, ...inProcess].flatMap((entry) => {
    const { name, place } = entry;
    if (KNOWN_NAMES.includes(name) || referred.includes(name)) return [];
    // The common start is left out, as it would make any two names look alike.
    const stemOf = (text: string): string => text.replace(/^watch_?post_?/i, '');
    const stems = KNOWN_NAMES.map(stemOf);
    const likely = KNOWN_NAMES[stems.indexOf(nearestTo(stemOf(name), stems) ?? '')] ?? nearestTo(name, referred);
    const isOurs = /^(watch_?post|send_?grid)/i.test(name);
    const isSuspect = 'value' in entry ? isOurs || likely : isOurs && likely && !process.env[likely];
    return isSuspect
      ? [`${place}: ${name} is not a setting, and is ignored.${likely ? ` Did you mean ${likely}?` : ''}`]
      : [];
  });
}
