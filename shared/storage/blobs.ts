import { buffer } from 'node:stream/consumers';
import { type ContainerClient, RestError } from '@azure/storage-blob';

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

  async read(name: string): Promise<(Versioned<Buffer> & { readonly metadata?: Record<string, string> }) | undefined> {
    try {
      const { readableStreamBody, etag = '', metadata } = await this.container.getBlobClient(name).download();
      return { value: readableStreamBody ? await buffer(readableStreamBody) : Buffer.alloc(0), etag, metadata };
    } catch (error) {
      if (error instanceof RestError && error.code === 'BlobNotFound') return undefined;
      throw error;
    }
  }

  exists(name: string): Promise<boolean> {
    return this.container.getBlobClient(name).exists();
  }

  async delete(name: string): Promise<void> {
    await this.container.getBlobClient(name).deleteIfExists();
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
