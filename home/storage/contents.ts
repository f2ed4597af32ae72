import { createHash } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Database } from './database.js';
import { DamagedRowError, type SqliteFile } from './sqliteFile.js';

/** A camera's state is larger. It is written over with every still, so deflating it would cost time and save no room. */
const MOST_DEFLATED_BYTES = 32_000;

/** Returns how to store these bytes within a change, which gives their row's id. */
export function prepareContent(database: Database, bytes: Buffer, contentType: string): () => number {
  if (contentType === 'application/json') {
    const isDeflated = bytes.length <= MOST_DEFLATED_BYTES;
    const stored = isDeflated ? deflateRawSync(bytes) : bytes;
    return () => database.run('INSERT INTO contents (is_deflated, bytes) VALUES (?, ?)', Number(isDeflated), stored);
  }
  const hash = createHash('sha256').update(bytes).digest();
  return () =>
    database.number('SELECT id FROM contents WHERE hash = ?', hash) ||
    database.run('INSERT INTO contents (hash, bytes) VALUES (?, ?)', hash, bytes);
}

export function readContent(file: SqliteFile, id: number): Buffer {
  const query = { fields: "'isDeflated', is_deflated", bytes: 'bytes', from: 'contents WHERE id = ?' };
  const [row] = file.rows<{ isDeflated: number }>(query, id);
  if (!row) throw new DamagedRowError(`The database is damaged: content ${id} is missing.`);
  const bytes = row.bytes ? Buffer.from(row.bytes) : Buffer.alloc(0);
  try {
    return row.isDeflated ? inflateRawSync(bytes) : bytes;
  } catch {
    throw new DamagedRowError(`The database is damaged: content ${id} cannot be inflated.`);
  }
}
