// A backup is a copy of the database, with one more table that holds the owner's files.
import { existsSync } from 'node:fs';
import { chmod, copyFile, rename, rm, writeFile } from 'node:fs/promises';
import { toTimestamp } from '../shared/storage/names.js';
import { codeOf, ConfigError, messageOf } from '../shared/util/errors.js';
import { filesToSalvage, moveDatabase, pathOnceSalvaged } from './storage/damagedFiles.js';
import { hasDamage } from './storage/findDamage.js';
import { isDamage, SqliteFile } from './storage/sqliteFile.js';
import { FORMAT_VERSION } from './storage/tables.js';

export interface OwnFile {
  /** What it is, as in "config". */
  readonly role: string;
  readonly bytes: Buffer;
}

function using<T>(path: string, work: (file: SqliteFile) => T): T {
  const file = new SqliteFile(path);
  try {
    return work(file);
  } finally {
    file.close();
  }
}

/** Copies one moment of the database, which `run` may go on writing. An earlier backup stands until this one is whole. */
export async function writeBackup(databasePath: string, files: readonly OwnFile[], path: string): Promise<void> {
  if (!existsSync(databasePath))
    throw new ConfigError(
      `There is no ${databasePath}. Go to the folder in which "watchpost run" runs, or name its --data.`,
    );
  if (existsSync(path) && !isBackup(path))
    throw new ConfigError(`${path} exists and is no backup, so it is left alone.`);
  const draft = `${path}.part`;
  try {
    await rm(draft, { force: true });
    await writeFile(draft, '', { mode: 0o600 });
    using(databasePath, (file) => file.run('VACUUM store INTO ?', draft));
    // SQLite does not flush a copy, but this commit flushes the whole file.
    using(draft, (file) => {
      file.exec('PRAGMA fullfsync = ON; BEGIN; CREATE TABLE store.files (role TEXT PRIMARY KEY, bytes BLOB NOT NULL)');
      for (const { role, bytes } of files) file.run('INSERT INTO files VALUES (?, ?)', role, bytes);
      file.exec('COMMIT');
    });
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    throw new Error(`No backup was made. ${explain(error)}`, { cause: error });
  }
}

function explain(error: unknown): string {
  if (isDamage(error))
    return 'The database is damaged. Restart "watchpost run", which saves what it can, and try again.';
  if (codeOf(error) === 'SQLITE_BUSY') return 'The database is locked, as it is while its disk is full.';
  return codeOf(error) === 'ENOENT' ? 'Its folder does not exist.' : messageOf(error);
}

function isBackup(path: string): boolean {
  try {
    return using(path, (file) => file.number("SELECT count(*) FROM store.sqlite_schema WHERE name = 'files'")) > 0;
  } catch {
    return false;
  }
}

/** Checks a backup whole, and gives the owner's files in it. */
export async function readBackup(path: string): Promise<OwnFile[]> {
  if (!existsSync(path)) throw new ConfigError(`There is no file ${path}.`);
  if (!isBackup(path) || (await hasDamage(path)))
    throw new ConfigError(`${path} is not a whole backup by "watchpost backup". Nothing was changed.`);
  return using(path, (file) => {
    if (file.number('PRAGMA store.user_version') > FORMAT_VERSION)
      throw new ConfigError(`${path} was written by a later version of Watchpost.`);
    const rows = file.rows<{ role: string }>({ fields: "'role', role", bytes: 'bytes', from: 'files' });
    return rows.map(({ role, bytes }) => ({ role, bytes: bytes ? Buffer.from(bytes) : Buffer.alloc(0) }));
  });
}

export const asidePathOf = (path: string): string => `${path}.${toTimestamp(Date.now())}.bak`;

/** Returns where the database that was there is kept. */
export async function restoreDatabase(path: string, databasePath: string): Promise<string | undefined> {
  const draft = `${databasePath}.part`;
  const aside = existsSync(databasePath) ? asidePathOf(databasePath) : undefined;
  try {
    await copyFile(path, draft);
    await chmod(draft, 0o600);
    using(draft, (file) => file.exec('PRAGMA fullfsync = ON; PRAGMA secure_delete = ON; DROP TABLE files'));
    // A log with no database would be replayed into the restored one.
    moveDatabase(databasePath, aside ?? asidePathOf(databasePath));
    for (const pending of filesToSalvage(databasePath)) moveDatabase(pending, pathOnceSalvaged(pending));
    await rename(draft, databasePath);
  } finally {
    await rm(draft, { force: true });
  }
  return aside;
}
