import { randomBytes } from 'node:crypto';
import { CONTAINERS } from '../../shared/storage/names.js';
import type {
  BlobFacts,
  Container,
  ListOptions,
  Metadata,
  Page,
  StoredBlob,
  Unchanged,
  WriteOptions,
} from '../../shared/storage/storage.js';
import { promised } from '../../shared/util/promised.js';
import type { Clock } from '../clock.js';
import { prepareContent, readContent } from './contents.js';
import type { Change, Database } from './database.js';
import type { SqliteFile, Value } from './sqliteFile.js';

const MAX_PAGE_SIZE = 5000;
/** The rows that a walk through a container reads at once. */
const WALK_ROWS = 200;
/** It sorts after every character of a name. */
const LAST_CHARACTER = '\u{10ffff}';
export const OF_STILLS: readonly string[] = [CONTAINERS.inbox, CONTAINERS.pictures, CONTAINERS.events];

export const BLOB_FIELDS = `'name', name, 'contentId', content_id, 'size', size, 'etag', etag, 'steadyMs', written_ms,
  'metadata', json(metadata)`;

export interface BlobRow {
  readonly name: string;
  readonly contentId: number;
  readonly size: number;
  readonly etag: string;
  /** When it was written. */
  readonly steadyMs: number;
  readonly metadata: Metadata | null;
}

const newEtag = (): string => randomBytes(8).toString('hex');

/** Further changes to make together with the write of a blob. `store` gives the id of its bytes. */
export type AlongWithWrite = (blob: BlobFacts, store: () => number) => Change[];

export class EmbeddedContainer implements Container {
  constructor(
    private readonly database: Database,
    readonly name: string,
    private readonly clock: Clock,
    private readonly alongWithWrite: AlongWithWrite = () => [],
  ) {}

  read(name: string, countBytes?: number): Promise<StoredBlob | undefined> {
    return promised(() =>
      this.database.read((file) => {
        const [row] = this.rowsIn(file, 'name = ?', name);
        if (!row) return undefined;
        const { metadata, writtenAtMs } = this.factsOf(row);
        const value = readContent(file, row.contentId).subarray(0, countBytes);
        return { value, etag: row.etag, metadata, writtenAtMs };
      }),
    );
  }

  describe(name: string): Promise<BlobFacts | undefined> {
    return promised(() => this.find(name));
  }

  find(name: string): BlobFacts | undefined {
    return this.rows('name = ?', name).map(this.factsOf)[0];
  }

  list({ prefix = '', pageSize = MAX_PAGE_SIZE, marker = prefix }: ListOptions = {}): Promise<Page<BlobFacts>> {
    return promised(() => {
      const count = Math.min(pageSize, MAX_PAGE_SIZE);
      const where = 'name >= max(?, ?) AND name < ? ORDER BY name LIMIT ?';
      const rows = this.rows(where, prefix, marker, prefix + LAST_CHARACTER, count + 1);
      return { items: rows.slice(0, count).map(this.factsOf), marker: rows[count]?.name };
    });
  }

  write(name: string, bytes: Buffer, contentType: string, options: WriteOptions = {}): Promise<string | undefined> {
    return promised(() => {
      const { ifUnchanged, metadata } = options;
      if (!this.isAsRead(name, ifUnchanged)) return undefined;
      const blob = { name, bytes: bytes.length, metadata, writtenAtMs: this.clock.nowMs() };
      const [etag, store] = [newEtag(), prepareContent(this.database, bytes, contentType)];
      this.database.change(this.changeToWrite(blob, store, etag), ...this.alongWithWrite(blob, store));
      return etag;
    });
  }

  delete(name: string, ifUnchanged?: Unchanged): Promise<void> {
    return promised(() => {
      if (this.isAsRead(name, ifUnchanged)) this.database.change(this.changeToDelete(name));
    });
  }

  changeToWrite(
    { name, bytes, metadata }: Omit<BlobFacts, 'writtenAtMs'>,
    store: () => number,
    etag = newEtag(),
  ): Change {
    const row = { name, size: bytes, etag, steadyMs: this.clock.steadyMs(), metadata: metadata ?? null };
    return changeToWriteRow(this.database, this.name, row, store);
  }

  changeToDelete(name: string): Change {
    const apply = (): void =>
      void this.database.run('DELETE FROM blobs WHERE container = ? AND name = ?', this.name, name);
    return { key: `${this.name}/${name}`, apply };
  }

  /** Those that were written at this steady time or later, the oldest first. */
  *byAge(sinceMs = -Number.MAX_SAFE_INTEGER): Generator<BlobFacts & { readonly ageMs: number }> {
    const where = 'written_ms >= ? AND (written_ms > ? OR name > ?) ORDER BY written_ms, name LIMIT ?';
    for (let last: Pick<BlobRow, 'steadyMs' | 'name'> | undefined = { steadyMs: sinceMs, name: '' }; last;) {
      const rows = this.rows(where, last.steadyMs, last.steadyMs, last.name, WALK_ROWS);
      for (const row of rows) yield { ...this.factsOf(row), ageMs: this.clock.steadyMs() - row.steadyMs };
      last = rows.at(-1);
    }
  }

  /** In falling order of name, which for events and visits is the oldest first. */
  *inReverse(): Generator<BlobFacts> {
    for (let last: string | undefined = LAST_CHARACTER; last !== undefined;) {
      const rows = this.rows('name < ? ORDER BY name DESC LIMIT ?', last, WALK_ROWS);
      yield* rows.map(this.factsOf);
      last = rows.at(-1)?.name;
    }
  }

  totalBytes(prefix = ''): number {
    const sql = 'SELECT total(size) FROM blobs WHERE container = ? AND name >= ? AND name < ?';
    return this.database.number(sql, this.name, prefix, prefix + LAST_CHARACTER);
  }

  private readonly factsOf = ({ name, size, metadata, steadyMs }: BlobRow): BlobFacts => ({
    name,
    bytes: size,
    metadata: metadata ?? undefined,
    writtenAtMs: steadyMs + this.clock.offsetMs,
  });

  private isAsRead(name: string, condition?: Unchanged): boolean {
    return !condition || (condition.etag ?? '') === (this.rows('name = ?', name)[0]?.etag ?? '');
  }

  private rows(where: string, ...values: Value[]): BlobRow[] {
    return this.database.read((file) => this.rowsIn(file, where, ...values));
  }

  private rowsIn(file: SqliteFile, where: string, ...values: Value[]): BlobRow[] {
    return file.rows<BlobRow>(
      { fields: BLOB_FIELDS, from: `blobs WHERE container = ? AND ${where}` },
      this.name,
      ...values,
    );
  }
}

export function changeToWriteRow(
  database: Database,
  container: string,
  { name, size, etag, steadyMs, metadata }: Omit<BlobRow, 'contentId'>,
  store: () => number,
): Change {
  const apply = (): void =>
    void database.run(
      `INSERT INTO blobs VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET
        (content_id, size, etag, written_ms, metadata) =
        (excluded.content_id, excluded.size, excluded.etag, excluded.written_ms, excluded.metadata)`,
      ...[container, name, store(), size, etag, steadyMs, metadata && JSON.stringify(metadata)],
    );
  return { key: `${container}/${name}`, apply, expendableBytes: OF_STILLS.includes(container) ? size : undefined };
}
