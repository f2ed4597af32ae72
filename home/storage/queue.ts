import type { Enqueued, Queue } from '../../shared/storage/storage.js';
import { promised } from '../../shared/util/promised.js';
import { readContent } from './contents.js';
import type { Change, Database } from './database.js';

export interface QueueMessage {
  readonly id: number;
  readonly body: unknown;
  /** How often it has been tried, and has failed. */
  readonly tries: number;
  readonly readContent: () => Buffer;
}

interface Row {
  readonly id: number;
  readonly body: string;
  readonly content_id: number | null;
  readonly tries: number;
}

export class EmbeddedQueue implements Queue {
  /** Called after a message is added, so that no listener need poll. */
  onAdded?: () => void;

  constructor(
    private readonly database: Database,
    private readonly name: string,
    private readonly nowMs: () => number,
    private readonly nextId: () => number,
  ) {}

  add(message: unknown, delayMs = 0): Promise<Enqueued> {
    return promised(() => {
      const id = this.nextId();
      this.database.change(this.changeToAdd(message, delayMs, undefined, id));
      return { withdraw: () => promised(() => this.remove(id)) };
    });
  }

  /** `store` gives the id of bytes that the message keeps hold of. */
  changeToAdd(message: unknown, delayMs = 0, store?: () => number, id = this.nextId()): Change {
    const [body, visibleMs] = [JSON.stringify(message), delayMs > 0 ? Math.ceil(this.nowMs() + delayMs) : 0];
    setImmediate(() => this.onAdded?.());
    const sql = 'INSERT INTO messages (id, queue, body, content_id, visible_ms) VALUES (?, ?, ?, ?, ?)';
    return {
      key: `message ${id}`,
      apply: () => void this.database.run(sql, id, this.name, body, store?.() ?? null, visibleMs),
    };
  }

  /** The first of those that are not hidden at this time, in the order in which they came. */
  peek(count: number, atMs = this.nowMs()): QueueMessage[] {
    const sql = 'SELECT * FROM messages WHERE queue = ? AND visible_ms <= ? ORDER BY id LIMIT ?';
    return this.database.all<Row>(sql, this.name, atMs, count).map(({ id, body, tries, content_id: contentId }) => ({
      id,
      body: JSON.parse(body) as unknown,
      tries,
      readContent: () => (contentId === null ? Buffer.alloc(0) : readContent(this.database, contentId)),
    }));
  }

  /** Hidden ones too. */
  peekAll(): QueueMessage[] {
    return this.peek(Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
  }

  /** Of the contents that its messages keep hold of. */
  heldBytes(): number {
    const sql = 'SELECT sum(length(bytes)) FROM contents WHERE id IN (SELECT content_id FROM messages WHERE queue = ?)';
    return this.database.number(sql, this.name);
  }

  /** How long until a hidden message appears. Infinite if there is none. */
  waitMs(): number {
    const nowMs = this.nowMs();
    const sql = 'SELECT min(visible_ms) FROM messages WHERE queue = ? AND visible_ms > ?';
    return (this.database.number(sql, this.name, nowMs) || Infinity) - nowMs;
  }

  putBack({ id }: QueueMessage, tries: number, delayMs = 0): void {
    const visibleMs = delayMs > 0 ? this.nowMs() + delayMs : 0;
    const sql = 'UPDATE messages SET tries = ?, visible_ms = ? WHERE id = ?';
    this.database.change({ key: `tries ${id}`, apply: () => void this.database.run(sql, tries, visibleMs, id) });
  }

  remove(id: number): void {
    const apply = (): void => void this.database.run('DELETE FROM messages WHERE id = ?', id);
    this.database.change({ key: `message ${id}`, apply });
  }
}
