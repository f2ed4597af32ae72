import { existsSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { setImmediate as pause } from 'node:timers/promises';
import { ConfigError, messageOf } from '../../shared/util/errors.js';
import { finishSettingAside, setAside } from './damagedFiles.js';
import { isDamage, isDiskError, SqliteFile, type Value } from './sqliteFile.js';
import { FORMAT_VERSION, TABLES } from './tables.js';

/** The log is made this large at the start, so that the first writes to a full disk still have room. */
const LOG_BYTES = 3e6;
/** Free pages up to this share of the file are soon used again, and giving them back would only wear a memory card. */
const SPARE = { share: 0.03, leastPages: 100 };
/** The pages that one transaction moves are in memory, and then in the log. */
const PAGES_SHRUNK_AT_ONCE = 1000;
/** What is held in memory while the disk takes nothing. */
const MOST_UNSAVED_BYTES = 32e6;

const SETTINGS = `
  PRAGMA store.synchronous = FULL; -- A commit survives a power cut.
  PRAGMA fullfsync = ON; -- Without it, macOS leaves a commit in the drive's cache.
  PRAGMA wal_autocheckpoint = 250;
  PRAGMA store.journal_size_limit = ${LOG_BYTES};
  PRAGMA cache_spill = OFF; -- An open transaction stays in memory.
  PRAGMA temp_store = MEMORY;`;

/** An empty file that stands beside a new database until that has its first page, which a full disk may put off. */
const newMarkOf = (path: string): string => `${path}.new`;

/** It sets the whole of one row, so a later change with the same key takes its place. */
export interface Change {
  readonly key: string;
  readonly apply: () => void;
  /** Set for a still's data, which may be given up when memory runs short. */
  readonly expendableBytes?: number;
}

/**
 * SQLite, with every change on disk when `change` returns. If the disk takes no more, changes stay in an open
 * transaction, where reads see them, so that alerts still go. `problem` then says so, until `save` succeeds. A file
 * that proves damaged is replaced within the call that finds it so.
 */
export class Database {
  problem?: string;
  changeCount = 0;
  /** Fills the new file from the damaged one. */
  onReplaced?: () => void;
  private opened?: SqliteFile;
  /** On a full disk, the file may be opened without the index that other programs need, or without a log to commit to. */
  private access: 'shared' | 'exclusive' | 'no log' = 'no log';
  private isInCall = false;
  private readonly unsaved = new Map<string, Change>();

  constructor(readonly path: string) {
    finishSettingAside(path);
    // SQLite would take a file that is cut to nothing for a new one.
    if (existsSync(path) && statSync(path).size === 0 && !existsSync(newMarkOf(path))) setAside(path);
    this.replacingIfDamaged(() => this.opened ?? this.open());
  }

  /** `work` runs again if it meets damage, so it must change nothing. */
  read<T>(work: (file: SqliteFile) => T): T {
    return this.replacingIfDamaged(() => work(this.file));
  }

  number(sql: string, ...values: Value[]): number {
    return this.read((file) => file.number(sql, ...values));
  }

  /** Only for a change's `apply`. */
  run(sql: string, ...values: Value[]): number {
    return this.file.run(sql, ...values);
  }

  /** Makes all of these changes or none. */
  change(...changes: readonly Change[]): void {
    this.changeCount += changes.length;
    this.replacingIfDamaged(() => {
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
    });
  }

  /** Returns whether everything is now on disk. */
  save(): boolean {
    if (this.unsaved.size === 0 && this.problem === undefined) return true;
    return this.replacingIfDamaged(() => {
      try {
        if (this.access === 'no log') this.attach();
        if (!this.file.inTransaction) this.applyUnsaved();
        this.file.exec('COMMIT');
        this.unsaved.clear();
        this.problem = undefined;
      } catch (error) {
        if (!isDiskError(error)) throw error;
        this.problem = messageOf(error);
        this.dropExpendable();
        this.applyUnsaved();
      }
      return this.problem === undefined;
    });
  }

  /** For when the disk has room again: lets other programs read the file. */
  share(): void {
    if (this.access === 'exclusive' && this.problem === undefined) this.replacingIfDamaged(() => this.attach());
  }

  /** Without `freeBytes`. */
  usedBytes(): number {
    return this.bytesOf('page_count') - this.freeBytes();
  }

  /** The room that deleted rows have left in the file. */
  freeBytes(): number {
    return this.bytesOf('freelist_count');
  }

  /** Gives that room back to the disk. */
  async shrink(): Promise<void> {
    const count = (pages: string): number => this.number(`PRAGMA store.${pages}`);
    while (count('freelist_count') > Math.max(SPARE.leastPages, SPARE.share * count('page_count'))) {
      if (!this.replacingIfDamaged(() => this.shrinkOnce())) return;
      await pause();
    }
  }

  /** For damage that another connection has found. */
  replace(): void {
    const unsaved = [...this.unsaved.values()];
    this.unsaved.clear();
    this.problem = undefined;
    this.opened?.close();
    this.opened = undefined;
    setAside(this.path);
    this.open();
    this.onReplaced?.();
    this.change(...unsaved);
  }

  close(): void {
    this.save();
    this.file.close();
    this.opened = undefined;
  }

  private get file(): SqliteFile {
    if (!this.opened) throw new Error('The database is closed.');
    return this.opened;
  }

  private replacingIfDamaged<T>(work: () => T): T {
    if (this.isInCall) return work();
    this.isInCall = true;
    try {
      return work();
    } catch (error) {
      if (!isDamage(error)) throw error;
      this.replace();
      return work();
    } finally {
      this.isInCall = false;
    }
  }

  private open(): void {
    // It holds pictures of someone's home. SQLite gives its log the same permissions.
    if (!existsSync(this.path))
      for (const path of [newMarkOf(this.path), this.path]) writeFileSync(path, '', { mode: 0o600 });
    try {
      this.attach();
    } catch (error) {
      if (!isDiskError(error)) throw error;
      this.problem = messageOf(error);
      this.applyUnsaved();
    }
    const version = this.number('PRAGMA store.user_version');
    if (version > FORMAT_VERSION) throw new ConfigError(`${this.path} was written by a later version of Watchpost.`);
    if (version === 0) this.change({ key: 'tables', apply: () => this.file.exec(TABLES) });
    this.unlessDiskIsFull(`REPLACE INTO contents (id, bytes) VALUES (0, zeroblob(${LOG_BYTES}))`);
    this.unlessDiskIsFull('DELETE FROM contents WHERE id = 0');
    this.shrinkOnce();
  }

  /** Opens the file with its log. If the disk has no room for that, it throws, and leaves the file open without. */
  private attach(): void {
    const reopen = (settings?: string): SqliteFile => {
      this.opened?.close();
      this.opened = undefined;
      this.opened = new SqliteFile(this.path, settings);
      this.opened.exec(SETTINGS);
      return this.opened;
    };
    this.access = 'no log';
    try {
      const file = reopen();
      if (statSync(this.path).size === 0) file.exec('PRAGMA store.auto_vacuum = INCREMENTAL');
      file.exec('PRAGMA store.journal_mode = WAL; SELECT count(*) FROM store.sqlite_schema');
      this.access = 'shared';
      rmSync(newMarkOf(this.path), { force: true });
    } catch (error) {
      if (!isDiskError(error)) throw error;
      // An exclusive lock needs no shared-memory file. Release 3 left its file with a rollback journal, as a new one has.
      const file = reopen('PRAGMA locking_mode = EXCLUSIVE');
      if (existsSync(`${this.path}-wal`)) {
        this.access = 'exclusive';
        return;
      }
      file.exec('PRAGMA store.journal_mode = MEMORY');
      throw error;
    }
  }

  private bytesOf(pages: string): number {
    return this.number(`PRAGMA store.${pages}`) * this.number('PRAGMA store.page_size');
  }

  private shrinkOnce(): boolean {
    return this.unlessDiskIsFull(
      `PRAGMA store.incremental_vacuum(${PAGES_SHRUNK_AT_ONCE})`,
      'PRAGMA store.wal_checkpoint',
    );
  }

  /** Returns whether it was done. */
  private unlessDiskIsFull(...statements: string[]): boolean {
    if (this.problem !== undefined) return false;
    try {
      for (const sql of statements) this.file.number(sql);
      return true;
    } catch (error) {
      if (!isDiskError(error)) throw error;
      return false;
    }
  }

  private applyUnsaved(): void {
    this.rollBack();
    this.file.exec('BEGIN');
    for (const { apply } of this.unsaved.values()) apply();
  }

  private rollBack(): void {
    if (this.opened?.inTransaction) this.file.exec('ROLLBACK');
  }

  /** The oldest go first. */
  private dropExpendable(): void {
    let bytes = 0;
    for (const { key, expendableBytes } of [...this.unsaved.values()].reverse()) {
      bytes += expendableBytes ?? 0;
      if (expendableBytes !== undefined && bytes > MOST_UNSAVED_BYTES) this.unsaved.delete(key);
    }
  }
}
