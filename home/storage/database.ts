import { writeFileSync } from 'node:fs';
import Sqlite from 'libsql';
import { codeOf, ConfigError, messageOf } from '../../shared/util/errors.js';
import { FORMAT_VERSION, TABLES } from './tables.js';

/** The log is made this large at the start, so that the first writes to a full disk still have room. */
const LOG_BYTES = 3e6;
/** Fewer free pages are soon used again, and giving them back would only wear a memory card. */
const LEAST_SHRUNK_PAGES = 100;
/** What is held in memory while the disk takes nothing. */
const MOST_UNSAVED_BYTES = 32e6;

const SETTINGS = `
  PRAGMA locking_mode = EXCLUSIVE; -- No shared-memory file, which a full disk could refuse.
  PRAGMA auto_vacuum = INCREMENTAL;
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = FULL; -- A commit survives a power cut.
  PRAGMA wal_autocheckpoint = 250;
  PRAGMA journal_size_limit = ${LOG_BYTES};
  PRAGMA cache_spill = OFF; -- An open transaction stays in memory.
  PRAGMA temp_store = MEMORY;`;

export type Value = string | number | Buffer | null;

/** It sets the whole of one row, so a later change with the same key takes its place. */
export interface Change {
  readonly key: string;
  readonly apply: () => void;
  /** Set for a still's data, which may be given up when memory runs short. */
  readonly expendableBytes?: number;
}

const isDiskError = (error: unknown): boolean => /^SQLITE_(FULL|IOERR|READONLY|CANTOPEN)/.test(codeOf(error) ?? '');

/**
 * SQLite, with every change on disk when `change` returns. If the disk takes no more, changes stay in an open
 * transaction, where reads see them, so that alerts still go. `problem` then says so, until `save` succeeds.
 */
export class Database {
  problem?: string;
  changeCount = 0;
  private readonly sqlite: Sqlite.Database;
  private readonly statements = new Map<string, Sqlite.Statement<[Value[]]>>();
  private readonly unsaved = new Map<string, Change>();

  constructor(path: string) {
    // It holds pictures of someone's home. SQLite gives its log the same permissions.
    writeFileSync(path, '', { flag: 'a', mode: 0o600 });
    this.sqlite = new Sqlite(path);
    this.sqlite.exec(SETTINGS);
    const version = this.number('PRAGMA user_version');
    if (version > FORMAT_VERSION) throw new ConfigError(`${path} was written by a later version of Watchpost.`);
    if (version === 0) this.change({ key: 'tables', apply: () => void this.sqlite.exec(TABLES) });
    this.growLog();
  }

  /** The caller names the type of row that its SQL gives. A BLOB is an ArrayBuffer. */
  all<Row>(sql: string, ...values: Value[]): Row[] {
    return this.statementOf(sql).all(values) as Row[];
  }

  /** The first column of the first row, or else 0. */
  number(sql: string, ...values: Value[]): number {
    return Object.values(this.all<Record<string, number | null>>(sql, ...values)[0] ?? {})[0] ?? 0;
  }

  /** Only for a change's `apply`. */
  run(sql: string, ...values: Value[]): number {
    return Number(this.statementOf(sql).run(values).lastInsertRowid);
  }

  /** Makes all of these changes or none. */
  change(...changes: readonly Change[]): void {
    this.changeCount += changes.length;
    for (const change of changes) {
      this.unsaved.delete(change.key);
      this.unsaved.set(change.key, change);
    }
    try {
      if (this.problem === undefined) this.save();
      else for (const { apply } of changes) apply();
    } catch (error) {
      for (const { key } of changes) this.unsaved.delete(key);
      if (this.problem === undefined) this.rollBack();
      else this.applyUnsaved();
      throw error;
    }
  }

  /** Returns whether everything is now on disk. */
  save(): boolean {
    if (this.unsaved.size === 0 && this.problem === undefined) return true;
    try {
      if (!this.sqlite.inTransaction) this.applyUnsaved();
      this.sqlite.exec('COMMIT');
      this.unsaved.clear();
      this.problem = undefined;
    } catch (error) {
      if (!isDiskError(error)) throw error;
      this.problem = messageOf(error);
      this.dropExpendable();
      this.applyUnsaved();
    }
    return this.problem === undefined;
  }

  /** Without the room that deleted rows have left. */
  usedBytes(): number {
    return (this.number('PRAGMA page_count') - this.number('PRAGMA freelist_count')) * this.number('PRAGMA page_size');
  }

  /** Gives that room back to the disk. */
  shrink(): void {
    if (this.number('PRAGMA freelist_count') < LEAST_SHRUNK_PAGES) return;
    this.change({ key: 'shrink', apply: () => void this.all('PRAGMA incremental_vacuum') });
    this.unlessDiskIsFull(() => this.all('PRAGMA wal_checkpoint(RESTART)'));
  }

  close(): void {
    this.save();
    this.rollBack();
    // The binding closes a file only once its statements are collected. Leaving the log mode empties the log and unlocks now.
    this.unlessDiskIsFull(() => {
      this.sqlite.exec('PRAGMA journal_mode = DELETE; PRAGMA locking_mode = NORMAL');
      this.all('SELECT count(*) FROM sqlite_schema');
    });
    this.sqlite.close();
  }

  private growLog(): void {
    this.unlessDiskIsFull(() =>
      this.sqlite.exec(`REPLACE INTO contents (id, bytes) VALUES (0, zeroblob(${LOG_BYTES}))`),
    );
    this.unlessDiskIsFull(() => this.sqlite.exec('DELETE FROM contents WHERE id = 0'));
    this.shrink();
  }

  private unlessDiskIsFull(work: () => unknown): void {
    try {
      if (this.problem === undefined) work();
    } catch (error) {
      if (!isDiskError(error)) throw error;
    }
  }

  private applyUnsaved(): void {
    this.rollBack();
    this.sqlite.exec('BEGIN');
    for (const { apply } of this.unsaved.values()) apply();
  }

  private rollBack(): void {
    if (this.sqlite.inTransaction) this.sqlite.exec('ROLLBACK');
  }

  /** The oldest go first. */
  private dropExpendable(): void {
    let bytes = 0;
    for (const { key, expendableBytes } of [...this.unsaved.values()].reverse()) {
      bytes += expendableBytes ?? 0;
      if (expendableBytes !== undefined && bytes > MOST_UNSAVED_BYTES) this.unsaved.delete(key);
    }
  }

  private statementOf(sql: string): Sqlite.Statement<[Value[]]> {
    const statement = this.statements.get(sql) ?? this.sqlite.prepare<[Value[]]>(sql);
    this.statements.set(sql, statement);
    return statement;
  }
}
