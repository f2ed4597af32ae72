import { CONTAINERS } from '../../shared/storage/names.js';
import type { Storage } from '../../shared/storage/storage.js';
import { Clock, type ClockReading } from '../clock.js';
import { type AlongWithWrite, EmbeddedContainer } from './container.js';
import { filesToSalvage } from './damagedFiles.js';
import { Database } from './database.js';
import { EmbeddedQueue } from './queue.js';
import { beginSalvage, type Salvage } from './salvage.js';

export const DATABASE_FILE = 'watchpost.db';
const CLOCK_BLOB = 'clock';

/** Blobs and queues in one SQLite file, for one process. */
export class EmbeddedStorage implements Storage {
  readonly name = DATABASE_FILE;
  readonly database: Database;
  readonly clock: Clock;
  /** The damaged files that are yet to be read to their end. */
  readonly salvages: Salvage[] = [];
  /**
   * Each write to the inbox adds its `BlobFacts` here, in the same transaction. The message keeps hold of the bytes,
   * so an upload is analysed though its camera writes over it meanwhile.
   */
  readonly uploads: EmbeddedQueue;
  private readonly queues = new Map<string, EmbeddedQueue>();
  private lastMessageId: number;

  /** `elapsedMs` is a monotonic timer. */
  constructor(path: string, nowMs = Date.now, elapsedMs = nowMs) {
    const database = (this.database = new Database(path));
    const beginSalvages = (): void => {
      const begun = this.salvages.map((salvage) => salvage.path);
      for (const file of filesToSalvage(path))
        if (!begun.includes(file)) this.salvages.push(beginSalvage(file, database));
    };
    database.onReplaced = beginSalvages;
    beginSalvages();
    this.clock = new Clock(nowMs, elapsedMs, lastReadingIn(database));
    this.lastMessageId = database.number('SELECT max(id) FROM messages');
    this.uploads = this.queue('uploads');
  }

  container(name: string): EmbeddedContainer {
    const queueUpload: AlongWithWrite = (blob, store) => [this.uploads.changeToAdd(blob, 0, store)];
    return new EmbeddedContainer(this.database, name, this.clock, name === CONTAINERS.inbox ? queueUpload : undefined);
  }

  queue(name: string): EmbeddedQueue {
    const queue =
      this.queues.get(name) ?? new EmbeddedQueue(this.database, name, this.clock.steadyMs, () => ++this.lastMessageId);
    this.queues.set(name, queue);
    return queue;
  }

  /** The next run's clock goes on from here. */
  async saveClock(): Promise<void> {
    const metadata = { offset: String(this.clock.offsetMs) };
    await this.container(CONTAINERS.config).write(CLOCK_BLOB, Buffer.alloc(0), 'text/plain', { metadata });
  }

  /** A container or a queue is only a name in a row here. */
  findMissing(): Promise<string[]> {
    return Promise.resolve([]);
  }

  /** Call it before telling anyone that something is kept. */
  confirmSaved(): void {
    if (this.database.save()) return;
    throw new Error(
      `It has been acted on, but could not be saved, and a restart would lose it: ${this.database.problem ?? ''}.`,
    );
  }
}

/** The newest row is later than the last `saveClock`, and is all that release 3 left. */
function lastReadingIn(database: Database): ClockReading | undefined {
  const saved = (column: string): number =>
    database.number(`SELECT ${column} + 0 FROM blobs WHERE container = ? AND name = ?`, CONTAINERS.config, CLOCK_BLOB);
  const steadyMs = Math.max(
    saved('written_ms'),
    database.number('SELECT written_ms + 0 FROM blobs ORDER BY rowid DESC LIMIT 1'),
  );
  return steadyMs > 0 ? { steadyMs, offsetMs: saved("(metadata ->> 'offset')") } : undefined;
}
