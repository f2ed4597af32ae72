import type { Enqueued, Queue } from '../../shared/storage/storage.js';
import { promised } from '../../shared/util/promised.js';
import { readContent } from './contents.js';
import type { Change, Database } from './database.js';
import type { Value } from './sqliteFile.js';

export interface QueueMessage {
  readonly id: number;
  readonly body: unknown;
  /** How often it has been tried, and has failed. */
  readonly tries: number;
  /** Gives nothing if it has none, or has lost them to damage. */
  readonly readContent: () => Buffer | undefined;
}

export const MESSAGE_FIELDS = "'id', id, 'body', json(body), 'tries', tries";

export class EmbeddedQueue implements Queue {
  /** Called after a message is added, so that no listener need poll. */
  onAdded?: () => void;

  constructor(
    private readonly database: Database,
    private readonly name: string,
    private readonly steadyMs: () => number,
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
    const [body, visibleMs] = [JSON.stringify(message), delayMs > 0 ? Math.ceil(this.steadyMs() + delayMs) : 0];
    setImmediate(() => this.onAdded?.());
    const sql = 'INSERT INTO messages (id, queue, body, content_id, visible_ms) VALUES (?, ?, ?, ?, ?)';
    return {
      key: `message ${id}`,
      apply: () => void this.database.run(sql, id, this.name, body, store?.() ?? null, visibleMs),
    };
  }

  /** Of those that are not hidden, in the order in which they came. */
  visibleIds(): number[] {
    const query = { fields: "'ids', json_group_array(id)", from: 'messages WHERE queue = ? AND visible_ms <= ?' };
    const [row] = this.database.read((file) => file.rows<{ ids: number[] }>(query, this.name, this.steadyMs()));
    return row?.ids.sort((a, b) => a - b) ?? [];
  }

  find(id: number): QueueMessage | undefined {
    return this.messages('id = ?', id)[0];
  }

  /** In the order in which they came, hidden ones too. */
  peekAll(): QueueMessage[] {
    return this.messages('queue = ? ORDER BY id', this.name);
  }

  /** Of the contents that its messages keep hold of. */
  heldBytes(): number {
    const sql =
      'SELECT total(length(bytes)) FROM contents WHERE id IN (SELECT content_id FROM messages WHERE queue = ?)';
    return this.database.number(sql, this.name);
  }

  /** How long until a hidden message appears. Infinite if there is none. */
  waitMs(): number {
    const steadyMs = this.steadyMs();
    const sql = 'SELECT min(visible_ms) + 0 FROM messages WHERE queue = ? AND visible_ms > ?';
    return (this.database.number(sql, this.name, steadyMs) || Infinity) - steadyMs;
  }

  putBack({ id }: QueueMessage, tries: number, delayMs = 0): void {
    const visibleMs = delayMs > 0 ? this.steadyMs() + delayMs : 0;
    const sql = 'UPDATE messages SET tries = ?, visible_ms = ? WHERE id = ?';
    this.database.change({ key: `tries ${id}`, apply: () => void this.database.run(sql, tries, visibleMs, id) });
  }

  remove(id: number): void {
    const apply = (): void => void this.database.run('DELETE FROM messages WHERE id = ?', id);
    this.database.change({ key: `message ${id}`, apply });
  }

  private messages(where: string, value: Value): QueueMessage[] {
    const query = { fields: MESSAGE_FIELDS, from: `messages WHERE ${where}` };
    const rows = this.database.read((file) => file.rows<Omit<QueueMessage, 'readContent'>>(query, value));
    return rows.map(({ id, body, tries }) => ({ id, body, tries, readContent: () => this.contentOf(id) }));
  }

  private contentOf(id: number): Buffer | undefined {
    return this.database.read((file) => {
      const contentId = file.number('SELECT content_id + 0 FROM messages WHERE id = ?', id);
      return contentId ? readContent(file, contentId) : undefined;
    });
  }
}
