// A damaged database is kept beside the new one. Its name says whether it has been salvaged, so that a kill loses nothing.
import { existsSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { toTimestamp } from '../../shared/storage/names.js';

const PENDING = '.salvaging';

/** With its log, which holds its latest commits. The log's index is made anew. */
export function moveDatabase(from: string, to: string): void {
  rmSync(`${from}-shm`, { force: true });
  for (const suffix of ['-wal', '']) if (existsSync(from + suffix)) renameSync(from + suffix, to + suffix);
}

/** A kill may have come between the moves of a database's log and of the database. */
export function finishSettingAside(path: string): void {
  for (const log of filesEndingIn(path, `${PENDING}-wal`)) {
    const pendingPath = log.slice(0, -'-wal'.length);
    if (!existsSync(pendingPath) && existsSync(path)) renameSync(path, pendingPath);
  }
}

export function setAside(path: string): void {
  moveDatabase(path, `${path}.damaged-${toTimestamp(Date.now())}${PENDING}`);
}

/** The files that were set aside from `path`, and have yet to be salvaged. */
export const filesToSalvage = (path: string): string[] => filesEndingIn(path, PENDING);

const filesEndingIn = (path: string, ending: string): string[] =>
  readdirSync(dirname(path))
    .filter((name) => name.startsWith(`${basename(path)}.damaged-`) && name.endsWith(ending))
    .map((name) => join(dirname(path), name));

export const pathOnceSalvaged = (pendingPath: string): string => pendingPath.slice(0, -PENDING.length);
