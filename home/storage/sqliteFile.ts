import Sqlite from 'libsql';
import { codeOf, messageOf } from '../../shared/util/errors.js';

export type Value = string | number | Buffer | null;

/** SQLite finds nothing wrong with the file, but a row is not as it was written. */
export class DamagedRowError extends Error {}

export const isDamage = (error: unknown): boolean =>
  error instanceof DamagedRowError ||
  /^SQLITE_(CORRUPT|NOTADB|IOERR_(READ|CORRUPTFS))/.test(codeOf(error) ?? '') ||
  /^(malformed JSON|JSON cannot hold|no such (table|column)|unsupported file format)/.test(messageOf(error));

export const isDiskError = (error: unknown): boolean =>
  /^SQLITE_(FULL|IOERR|READONLY|CANTOPEN)/.test(codeOf(error) ?? '') && !isDamage(error);

/**
 * One database file, under the schema name `store`. It is attached and not opened, since libsql closes an opened file
 * only when its statements are collected.
 */
export class SqliteFile {
  private readonly sqlite = new Sqlite(':memory:');
  private readonly statements = new Map<string, Sqlite.Statement<[Value[]]>>();

  /** `settings` are the pragmas that must hold before the file is first read. */
  constructor(path: string, settings = '') {
    this.sqlite.exec(`PRAGMA busy_timeout = 2000; ${settings}`);
    this.run('ATTACH ? AS store', path);
  }

  get inTransaction(): boolean {
    return this.sqlite.inTransaction;
  }

  exec(sql: string): void {
    this.sqlite.exec(sql);
  }

  /** Returns the id of the row that was inserted. */
  run(sql: string, ...values: Value[]): number {
    return Number(this.statementOf(sql).run(values).lastInsertRowid);
  }

  /** The first column of the first row, or else 0. */
  number(sql: string, ...values: Value[]): number {
    return (
      Object.values((this.statementOf(sql).all(values)[0] as Record<string, number | null> | undefined) ?? {})[0] ?? 0
    );
  }

  /**
   * `fields` are the arguments of `json_object`, and `bytes` a column to give beside them. Nothing is read as text,
   * because libsql ends the process on text that is not UTF-8, which a damaged page may hold.
   */
  rows<Row>({ fields, bytes = 'NULL', from }: Query, ...values: Value[]): (Row & { bytes?: ArrayBuffer })[] {
    const sql = `SELECT CAST(json_object(${fields}) AS BLOB) AS json, CAST(${bytes} AS BLOB) AS bytes FROM ${from}`;
    const rows = this.statementOf(sql).all(values) as { json: ArrayBuffer; bytes: ArrayBuffer | null }[];
    return rows.map((row) => ({
      ...(JSON.parse(Buffer.from(row.json).toString()) as Row),
      bytes: row.bytes ?? undefined,
    }));
  }

  close(): void {
    try {
      if (this.inTransaction) this.exec('ROLLBACK');
      this.exec('DETACH store');
    } catch (error) {
      if (!isDamage(error)) throw error;
    } finally {
      this.sqlite.close();
    }
  }

  private statementOf(sql: string): Sqlite.Statement<[Value[]]> {
    const statement = this.statements.get(sql) ?? this.sqlite.prepare<[Value[]]>(sql);
    this.statements.set(sql, statement);
    return statement;
  }
}

export interface Query {
  readonly fields: string;
  readonly bytes?: string;
  /** The rest of the statement. */
  readonly from: string;
}
