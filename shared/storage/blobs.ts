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

export interface StoredBlob extends Versioned<Buffer> {
  readonly metadata?: Record<string, string>;
  readonly writtenAtMs: number;
}

/** A missing container is a fault, and so is thrown. The answer to a HEAD has no body, and so no code. */
function unlessAbsent(error: unknown): undefined {
  if (error instanceof RestError && error.statusCode === 404 && (error.code ?? 'BlobNotFound') === 'BlobNotFound')
    return undefined;
  throw error;
}

/** Copies once. Node's own consumers copy twice more, which counts at 50 MB. */
export async function readAll(stream?: NodeJS.ReadableStream): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of stream ?? []) chunks.push(chunk as Buffer);
  return Buffer.concat(chunks);
}

/** The blobs of one container. */
export class Blobs {
  constructor(readonly container: ContainerClient) {}

  /** All of it, or its first `countBytes`. */
  async read(name: string, countBytes?: number): Promise<StoredBlob | undefined> {
    const answer = await this.container.getBlobClient(name).download(0, countBytes).catch(unlessAbsent);
    if (!answer) return undefined;
    const { readableStreamBody, etag = '', metadata, lastModified = new Date() } = answer;
    return { value: await readAll(readableStreamBody), etag, metadata, writtenAtMs: lastModified.getTime() };
  }

  /** In bytes. An absent blob has none. */
  async sizeOf(name: string): Promise<number> {
    return (await this.container.getBlobClient(name).getProperties().catch(unlessAbsent))?.contentLength ?? 0;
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
