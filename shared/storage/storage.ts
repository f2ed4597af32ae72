// All that Watchpost asks of storage: named blobs in containers, and queues. Azure gives it, and so does the embedded
// database. test/shared/storage/contract.test.ts holds both to it.

export interface Versioned<T> {
  readonly value: T;
  readonly etag: string;
}

/** Write only if the blob is as it was read: with this ETag or, given none, still absent. */
export interface Unchanged {
  readonly etag: string | undefined;
}

/** Names are in lower case, and values in ASCII. */
export type Metadata = Readonly<Record<string, string>>;

export interface WriteOptions {
  readonly ifUnchanged?: Unchanged;
  readonly metadata?: Metadata;
  readonly signal?: AbortSignal;
}

export interface StoredBlob extends Versioned<Buffer> {
  readonly metadata?: Metadata;
  readonly writtenAtMs: number;
}

export interface BlobFacts {
  readonly name: string;
  readonly bytes: number;
  readonly metadata?: Metadata;
  readonly writtenAtMs: number;
}

export interface ListOptions {
  readonly prefix?: string;
  /** Default, and at most: 5,000. */
  readonly pageSize?: number;
  /** From an earlier page. */
  readonly marker?: string;
}

export interface Page<T> {
  readonly items: T[];
  /** Where the next page starts, if there is one. */
  readonly marker?: string;
}

export interface Container {
  readonly name: string;
  /** All of a blob, or its first `countBytes`. */
  read(name: string, countBytes?: number): Promise<StoredBlob | undefined>;
  describe(name: string): Promise<BlobFacts | undefined>;
  /** In name order. */
  list(options?: ListOptions): Promise<Page<BlobFacts>>;
  /** Those at the top, among the first 5,000 entries. Only a store that can miss an upload needs this. */
  listFolders?(): Promise<string[]>;
  /** Returns the new ETag, or undefined if someone else wrote first. */
  write(name: string, bytes: Buffer, contentType: string, options?: WriteOptions): Promise<string | undefined>;
  /** Does nothing if it is no longer as `ifUnchanged` says. */
  delete(name: string, ifUnchanged?: Unchanged): Promise<void>;
}

export interface Enqueued {
  withdraw(): Promise<void>;
}

export interface Queue {
  /** The message, which must be JSON, stays hidden for `delayMs`. */
  add(message: unknown, delayMs?: number): Promise<Enqueued>;
}

export interface Storage {
  /** What to call it in a message. */
  readonly name: string;
  container(name: string): Container;
  queue(name: string): Queue;
  /** Those of Watchpost's containers and queues that do not exist. */
  findMissing(): Promise<string[]>;
}

export async function* everyPage<T>(list: (options: ListOptions) => Promise<Page<T>>): AsyncIterable<T[]> {
  let page: Page<T> | undefined;
  do yield (page = await list({ marker: page?.marker })).items;
  while (page.marker);
}
