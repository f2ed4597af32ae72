// A damaged database is kept beside the new one. Its name says whether it has been salvaged, so that a kill loses nothing.
import { existsSync, readdirSync, renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { toTimestamp } from '../../shared/storage/names.js';

const PENDING = '.salvaging';

/** With its log, which holds its latest commits. */
export function moveDatabase(from: string, to: string): void {
  for (const suffix of ['-shm', '-wal', '']) if (existsSync(from + suffix)) renameSync(from + suffix, to + suffix);
}

export function setAside(path: string): void {
  moveDatabase(path, `${path}.damaged-${toTimestamp(Date.now())}${PENDING}`);
}

/** The files that were set aside from `path`, and have yet to be salvaged. */
export const filesToSalvage = (path: string): string[] =>
  readdirSync(dirname(path))
    .filter((name) => name.startsWith(`${basename(path)}.damaged-`) && name.endsWith(PENDING))
    .map((name) => join(dirname(path), name));

export const pathOnceSalvaged = (pendingPath: string): string => pendingPath.slice(0, -PENDING.length);
