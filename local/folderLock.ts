import { join } from 'node:path';
import { codeOf } from '../shared/util/errors.js';

/**
 * Takes a lock that the operating system lifts when this process ends, however it ends. Node has no call for that, and
 * SQLite has. Returns how to lift it sooner, or nothing if another process holds it.
 */
export async function lockFolder(folder: string): Promise<(() => void) | undefined> {
  const { default: Sqlite } = await import('libsql');
  const file = new Sqlite(join(folder, 'lock'));
  try {
    // With no journal nothing is written, so this works on a full disk.
    file.exec('PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
    return () => {
      file.exec('ROLLBACK');
      file.close();
    };
  } catch (error) {
    file.close();
    if (codeOf(error) === 'SQLITE_BUSY') return undefined;
    throw error;
  }
}
