import { buffer } from 'node:stream/consumers';
import { type ContainerClient, RestError } from '@azure/storage-blob';
import { z } from 'zod';

export interface Versioned<T> {
  readonly value: T;
  readonly etag: string;
}

/** Write only if the blob is as it was read: with this ETag or, given none, still absent. */
export interface Unchanged {
  readonly etag: string | undefined;
}

export interface WriteOptions {
  readonly ifUnchanged?: Unchanged;
  readonly metadata?: Record<string, string>;
}

/** The blobs of one container. */
export class Blobs {
  constructor(readonly container: ContainerClient) {}

  async read(name: string): Promise<Versioned<Buffer> | undefined> {
    try {
      const { readableStreamBody, etag = '' } = await this.container.getBlobClient(name).download();
      return { value: readableStreamBody ? await buffer(readableStreamBody) : Buffer.alloc(0), etag };
    } catch (error) {
      if (error instanceof RestError && error.code === 'BlobNotFound') return undefined;
      throw error;
    }
  }

  exists(name: string): Promise<boolean> {
    return this.container.getBlobClient(name).exists();
  }

  /** Returns the new ETag, or undefined if someone else wrote first. */
  async write(
    name: string,
    bytes: Buffer,
    contentType: string,
    options: WriteOptions = {},
  ): Promise<string | undefined> {
    const { ifUnchanged, metadata } = options;
    const conditions = ifUnchanged && (ifUnchanged.etag ? { ifMatch: ifUnchanged.etag } : { ifNoneMatch: '*' });
    try {
      const blob = this.container.getBlockBlobClient(name);
      const { etag = '' } = await blob.upload(bytes, bytes.length, {
        conditions,
        metadata,
        blobHTTPHeaders: { blobContentType: contentType },
      });
      return etag;
    } catch (error) {
      const lostRace = error instanceof RestError && (error.statusCode === 412 || error.code === 'BlobAlreadyExists');
      if (lostRace) return undefined;
      throw error;
    }
  }
}

/** JSON blobs of one format, checked as they are read. */
export class Documents<T> {
  readonly blobs: Blobs;

  constructor(
    container: ContainerClient,
    private readonly schema: z.ZodType<T>,
  ) {
    this.blobs = new Blobs(container);
  }

  async read(key: string): Promise<Versioned<T> | undefined> {
    const blob = await this.blobs.read(`${key}.json`);
    if (!blob) return undefined;
    const { data, error } = this.schema.safeParse(parseJson(blob.value.toString()));
    if (error) {
      const name = `${this.blobs.container.containerName}/${key}.json`;
      throw new Error(`${name} is damaged or was written by a later version: ${z.prettifyError(error)}`);
    }
    return { value: data, etag: blob.etag };
  }

  async readAll(): Promise<T[]> {
    const documents: T[] = [];
    for await (const { name } of this.blobs.container.listBlobsFlat()) {
      const stored = await this.read(name.replace(/\.json$/, ''));
      if (stored) documents.push(stored.value);
    }
    return documents;
  }

  exists(key: string): Promise<boolean> {
    return this.blobs.exists(`${key}.json`);
  }

  write(key: string, value: T, options?: WriteOptions): Promise<string | undefined> {
    return this.blobs.write(`${key}.json`, Buffer.from(JSON.stringify(value)), 'application/json', options);
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
