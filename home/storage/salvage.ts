// Copies what can be read of a damaged database into the new one, row by row, and changes nothing in it.
import { z } from 'zod';
import { CONTAINERS } from '../../shared/storage/names.js';
import { sha256 } from '../../shared/util/hash.js';
import { BLOB_FIELDS, changeToWriteRow, OF_STILLS } from './container.js';
import { prepareContent, readContent } from './contents.js';
import type { Change, Database } from './database.js';
import { MESSAGE_FIELDS } from './queue.js';
import { DamagedRowError, SqliteFile } from './sqliteFile.js';

const ROWS_READ_AT_ONCE = 500;
const BATCH_BYTES = 2e6;
/** The latest stills are copied before anything else runs, since waiting messages show them. */
const STILL_BYTES_AT_ONCE = 30e6;

/** Little enough to hold for a million rows. */
const listedSchema = z.object({ id: z.int(), container: z.enum(CONTAINERS), isKept: z.int() });
const blobSchema = z.object({
  name: z.string(),
  contentId: z.int(),
  size: z.int(),
  etag: z.string(),
  steadyMs: z.number(),
  metadata: z.record(z.string(), z.string()).nullable(),
});
const messageSchema = z.object({
  id: z.int(),
  queue: z.string(),
  body: z.json(),
  tries: z.int(),
  contentId: z.int().nullable(),
});
type Listed = z.output<typeof listedSchema>;

export interface Salvage {
  readonly path: string;
  /** Copies one more batch. */
  copyMore(): void;
  /** How many blobs could be listed, how many the new database has, and how many are yet to be tried. */
  progress(): Readonly<Record<'listedCount' | 'copiedCount' | 'leftCount', number>>;
  /** Some of those that are left are of visits that the owner keeps. */
  hasKeptLeft(): boolean;
  close(): void;
}

/** Copies at once what watching needs: the configuration, pauses, cameras, visits, queues and the latest stills. */
export function beginSalvage(path: string, database: Database): Salvage {
  // The first pragma lets SQLite read a file that is cut short, or whose schema is damaged. The second is for a full
  // disk, and cannot be had while another program reads the file.
  const open = (more = ''): SqliteFile | undefined =>
    attempt(() => new SqliteFile(path, `PRAGMA writable_schema = ON; ${more}`));
  const file = open('PRAGMA locking_mode = EXCLUSIVE') ?? open();
  const listing = "'id', rowid, 'container', container, 'isKept', name GLOB 'kept/*'";
  const blobs = file ? scan(file, 'blobs', listing, listedSchema) : [];
  const messages = file
    ? scan(file, 'messages', `${MESSAGE_FIELDS}, 'queue', queue, 'contentId', content_id`, messageSchema)
    : [];
  let [batch, batchBytes, copiedCount]: [Change[], number, number] = [[], 0, 0];

  function flush(): void {
    database.change(...batch);
    [batch, batchBytes] = [[], 0];
  }
  function withContent(id: number, changeOf: (store: () => number) => Change): boolean {
    const content = file && attempt(() => readWholeContent(file, id));
    if (!content) return false;
    batch.push(changeOf(prepareContent(database, content.bytes, content.type)));
    if ((batchBytes += content.bytes.length) >= BATCH_BYTES) flush();
    return true;
  }
  /** Returns its size. */
  function copy({ id, container }: Listed): number {
    const row = attempt(() => file?.rows({ fields: BLOB_FIELDS, from: 'blobs WHERE rowid = ?' }, id)[0]);
    const { data: blob } = blobSchema.safeParse(row);
    if (!blob) return 0;
    const isThere = database.number('SELECT 1 FROM blobs WHERE container = ? AND name = ?', container, blob.name);
    if (isThere || withContent(blob.contentId, (store) => changeToWriteRow(database, container, blob, store)))
      copiedCount++;
    return blob.size;
  }

  for (const { id, queue, body, tries, contentId } of messages) {
    const sql = 'INSERT OR IGNORE INTO messages VALUES (?, ?, ?, ?, 0, ?)';
    const changeOf = (store?: () => number): Change => ({
      key: `message ${id}`,
      apply: () => void database.run(sql, id, queue, JSON.stringify(body), store?.() ?? null, tries),
    });
    if (contentId === null) batch.push(changeOf());
    else withContent(contentId, changeOf);
  }
  const isOfStill = ({ container }: Listed): boolean => OF_STILLS.includes(container);
  for (const blob of blobs) if (!isOfStill(blob) && !blob.isKept) copy(blob);

  // The last is the next to be copied, so that a disk with no room for everything loses full-size uploads, the oldest first.
  const rest = blobs.filter(isOfStill);
  function copyBytes(mostBytes: number): void {
    for (let bytes = 0, blob; bytes < mostBytes && (blob = rest.pop());) bytes += copy(blob);
    flush();
  }
  copyBytes(STILL_BYTES_AT_ONCE);
  rest.sort((a, b) => Number(b.container === CONTAINERS.inbox) - Number(a.container === CONTAINERS.inbox));
  for (const blob of blobs) if (blob.isKept) rest.push(blob);

  const listedCount = blobs.length;
  return {
    path,
    copyMore: () => copyBytes(BATCH_BYTES),
    progress: () => ({ listedCount, copiedCount, leftCount: rest.length }),
    hasKeptLeft: () => Boolean(rest.at(-1)?.isKept),
    close: () => file?.close(),
  };
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** SQLite keeps no checksums, so a picture must match its hash, and a document must be JSON. */
function readWholeContent(file: SqliteFile, id: number): { bytes: Buffer; type: string } {
  const bytes = readContent(file, id);
  const [row] = file.rows<{ hash: string }>({ fields: "'hash', lower(hex(hash))", from: 'contents WHERE id = ?' }, id);
  if (!row?.hash) JSON.parse(bytes.toString());
  else if (row.hash !== sha256(bytes)) throw new DamagedRowError();
  return { bytes, type: row?.hash ? 'application/octet-stream' : 'application/json' };
}

/** Every row that can be read, in the order of their ids. It leaps over a damaged stretch, and then reads back to its end. */
function scan<Row extends { id: number }>(
  file: SqliteFile,
  table: string,
  fields: string,
  schema: z.ZodType<Row>,
): Row[] {
  const found = new Map<number, Row>();
  /** Keeps the rows from `id` on or back, and returns their ids, unless it meets damage. */
  function read(id: number, order: 'ASC' | 'DESC', count: number): number[] | undefined {
    const from = `${table} WHERE rowid ${order === 'ASC' ? '>=' : '<='} ? ORDER BY rowid ${order} LIMIT ?`;
    return attempt(() => file.rows<{ id: number }>({ fields, from }, id, count))?.map((row) => {
      const { data } = schema.safeParse(row);
      if (data) found.set(data.id, data);
      return row.id;
    });
  }

  for (let [id, leap] = [0, 0]; id < Number.MAX_SAFE_INTEGER;) {
    const ids = read(id, 'ASC', ROWS_READ_AT_ONCE) ?? read(id, 'ASC', 1);
    if (!ids) {
      leap = Math.ceil(1.1 * leap) + 1;
      id += leap;
      continue;
    }
    for (let back = id - 1; back > id - leap;) back = Math.min(back, read(back, 'DESC', 1)?.[0] ?? -Infinity) - 1;
    if (ids.length === 0) break;
    [id, leap] = [Math.max(id, ids.at(-1) ?? id) + 1, 0];
  }
  return [...found.values()].sort((a, b) => a.id - b.id);
}
