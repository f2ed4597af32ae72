import { CONTAINERS } from '../../shared/storage/names.js';
import type { Storage } from '../../shared/storage/storage.js';
import { type AlongWithWrite, EmbeddedContainer } from './container.js';
import { Database } from './database.js';
import { EmbeddedQueue } from './queue.js';

export const DATABASE_FILE = 'watchpost.db';

/** Blobs and queues in one SQLite file, for one process. */
export class EmbeddedStorage implements Storage {
  readonly name = DATABASE_FILE;
  readonly database: Database;
  /**
   * Each write to the inbox adds its `BlobFacts` here, in the same transaction. The message keeps hold of the bytes,
   * so an upload is analysed though its camera writes over it meanwhile.
   */
  readonly uploads: EmbeddedQueue;
  private readonly queues = new Map<string, EmbeddedQueue>();
  private lastMessageId: number;

  constructor(
    path: string,
    private readonly nowMs = Date.now,
  ) {
    this.database = new Database(path);
    this.lastMessageId = this.database.number('SELECT max(id) FROM messages');
    this.uploads = this.queue('uploads');
  }

  container(name: string): EmbeddedContainer {
    const queueUpload: AlongWithWrite = (blob, store) => [this.uploads.changeToAdd(blob, 0, store)];
    return new EmbeddedContainer(this.database, name, this.nowMs, name === CONTAINERS.inbox ? queueUpload : undefined);
  }

  queue(name: string): EmbeddedQueue {
    const queue =
      this.queues.get(name) ?? new EmbeddedQueue(this.database, name, this.nowMs, () => ++this.lastMessageId);
    this.queues.set(name, queue);
    return queue;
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
