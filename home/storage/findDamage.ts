import Sqlite from 'libsql/promise';
import { isDamage } from './sqliteFile.js';

/** Has SQLite read every page of the file, on a thread of its own. Any failure but damage counts as none. */
export async function hasDamage(path: string): Promise<boolean> {
  const sqlite = new Sqlite(':memory:', {});
  try {
    // `exec` alone runs off this thread, and it gives no rows. So a finding is made into the error of malformed JSON.
    await sqlite.exec(`
      ATTACH '${path.replaceAll("'", "''")}' AS store;
      CREATE TABLE findings AS SELECT json(iif(quick_check = 'ok', '0', '')) FROM pragma_quick_check(1, 'store')`);
    return false;
  } catch (error) {
    return isDamage(error);
  } finally {
    await (sqlite.exec('DETACH store') as Promise<void>).catch(() => undefined);
    sqlite.close();
  }
}
