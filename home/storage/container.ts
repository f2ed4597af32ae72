import { randomBytes } from 'node:crypto';
import { CONTAINERS } from '../../shared/storage/names.js';
import type {
  BlobFacts,
  Container,
  ListOptions,
  Metadata,
  Page,
  StoredBlob,
  WriteOptions,
} from '../../shared/storage/storage.js';
import { promised } from '../../shared/util/promised.js';
import { prepareContent, readContent } from './contents.js';
import type { Change, Database } from './database.js';

const MAX_PAGE_SIZE = 5000;
/** It sorts after every character of a name. */
const LAST_CHARACTER = '\u{10ffff}';
const OF_STILLS: readonly string[] = [CONTAINERS.inbox, CONTAINERS.pictures, CONTAINERS.events];

interface Row {
  readonly name: string;
  readonly content_id: number;
  readonly size: number;
  readonly etag: string;
  readonly written_ms: number;
  readonly metadata: string | null;
}

const factsOf = ({ name, size, metadata, written_ms }: Row): BlobFacts => ({
  name,
  bytes: size,
  metadata: metadata === null ? undefined : (JSON.parse(metadata) as Metadata),
  writtenAtMs: written_ms,
});

/** Further changes to make together with the write of a blob. `store` gives the id of its bytes. */
export type AlongWithWrite = (blob: BlobFacts, store: () => number) => Change[];

export class EmbeddedContainer implements Container {
  constructor(
    private readonly database: Database,
    readonly name: string,
    private readonly nowMs: () => number,
    private readonly alongWithWrite: AlongWithWrite = () => [],
  ) {}

  read(name: string, countBytes?: number): Promise<StoredBlob | undefined> {
    return promised(() => {
      const row = this.rowOf(name);
      if (!row) return undefined;
      const { metadata, writtenAtMs } = factsOf(row);
      const value = readContent(this.database, row.content_id).subarray(0, countBytes);
      return { value, etag: row.etag, metadata, writtenAtMs };
    });
  }

  describe(name: string): Promise<BlobFacts | undefined> {
    return promised(() => {
      const row = this.rowOf(name);
      return row && factsOf(row);
    });
  }

  list({ prefix = '', pageSize = MAX_PAGE_SIZE, marker = prefix }: ListOptions = {}): Promise<Page<BlobFacts>> {
    return promised(() => {
      const count = Math.min(pageSize, MAX_PAGE_SIZE);
      const rows = this.database.all<Row>(
        'SELECT * FROM blobs WHERE container = ? AND name >= max(?, ?) AND name < ? ORDER BY name LIMIT ?',
        ...[this.name, prefix, marker, prefix + LAST_CHARACTER, count + 1],
      );
      return { items: rows.slice(0, count).map(factsOf), marker: rows[count]?.name };
    });
  }

  write(name: string, bytes: Buffer, contentType: string, options: WriteOptions = {}): Promise<string | undefined> {
    return promised(() => {
      const { ifUnchanged, metadata } = options;
      if (ifUnchanged && (ifUnchanged.etag ?? '') !== (this.rowOf(name)?.etag ?? '')) return undefined;
      const blob = { name, bytes: bytes.length, metadata, writtenAtMs: this.nowMs() };
      const [etag, store] = [randomBytes(8).toString('hex'), prepareContent(this.database, bytes, contentType)];
      this.database.change(this.changeToWrite(blob, store, etag), ...this.alongWithWrite(blob, store));
      return etag;
    });
  }

  delete(name: string): Promise<void> {
    return promised(() => this.database.change(this.changeToDelete(name)));
  }

  changeToWrite(blob: BlobFacts, store: () => number, etag = randomBytes(8).toString('hex')): Change {
    const { name, bytes, metadata, writtenAtMs } = blob;
    const apply = (): void =>
      void this.database.run(
        `INSERT INTO blobs VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET
          (content_id, size, etag, written_ms, metadata) =
          (excluded.content_id, excluded.size, excluded.etag, excluded.written_ms, excluded.metadata)`,
        ...[this.name, name, store(), bytes, etag, writtenAtMs, metadata ? JSON.stringify(metadata) : null],
      );
    return { key: `${this.name}/${name}`, apply, expendableBytes: OF_STILLS.includes(this.name) ? bytes : undefined };
  }

  changeToDelete(name: string): Change {
    const apply = (): void =>
      void this.database.run('DELETE FROM blobs WHERE container = ? AND name = ?', this.name, name);
    return { key: `${this.name}/${name}`, apply };
  }

  /** The oldest of the blobs that were written before this time. */
  writtenBefore(beforeMs: number, count: number): BlobFacts[] {
    const sql = 'SELECT * FROM blobs WHERE container = ? AND written_ms < ? ORDER BY written_ms LIMIT ?';
    return this.database.all<Row>(sql, this.name, beforeMs, count).map(factsOf);
  }

  /** In falling order of name, which for events and visits is the oldest first. */
  *inReverse(): Generator<BlobFacts> {
    const sql = 'SELECT * FROM blobs WHERE container = ? AND name < ? ORDER BY name DESC LIMIT 200';
    for (let rows = this.database.all<Row>(sql, this.name, LAST_CHARACTER); rows.length > 0;) {
      yield* rows.map(factsOf);
      rows = this.database.all<Row>(sql, this.name, rows.at(-1)?.name ?? '');
    }
  }

  totalBytes(): number {
    return this.database.number('SELECT sum(size) FROM blobs WHERE container = ?', this.name);
  }

  private rowOf(name: string): Row | undefined {
    return this.database.all<Row>('SELECT * FROM blobs WHERE container = ? AND name = ?', this.name, name)[0];
  }
}
