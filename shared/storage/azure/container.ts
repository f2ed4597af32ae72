import { type ContainerClient, RestError } from '@azure/storage-blob';
import type { BlobFacts, Container, ListOptions, Page, StoredBlob, Unchanged, WriteOptions } from '../storage.js';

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

export class AzureContainer implements Container {
  readonly name: string;

  constructor(
    private readonly client: ContainerClient,
    /** Makes the container when a request finds that it is not there. */
    private readonly isMadeOnDemand = false,
  ) {
    this.name = client.containerName;
  }

  async read(name: string, countBytes?: number): Promise<StoredBlob | undefined> {
    const answer = await this.ask(() => this.client.getBlobClient(name).download(0, countBytes)).catch(unlessAbsent);
    if (!answer) return undefined;
    const { readableStreamBody, etag = '', metadata, lastModified = new Date() } = answer;
    return { value: await readAll(readableStreamBody), etag, metadata, writtenAtMs: lastModified.getTime() };
  }

  async describe(name: string): Promise<BlobFacts | undefined> {
    const answer = await this.client.getBlobClient(name).getProperties().catch(unlessAbsent);
    if (!answer) return undefined;
    const { contentLength = 0, metadata, lastModified = new Date() } = answer;
    return { name, bytes: contentLength, metadata, writtenAtMs: lastModified.getTime() };
  }

  async list({ prefix, pageSize, marker }: ListOptions = {}): Promise<Page<BlobFacts>> {
    const first = await this.ask(() =>
      this.client
        .listBlobsFlat({ prefix, includeMetadata: true })
        .byPage({ maxPageSize: pageSize, continuationToken: marker })
        .next(),
    );
    if (first.done) return { items: [] };
    const { segment, continuationToken } = first.value;
    // An account with SFTP lists its folders as blobs.
    const files = segment.blobItems.filter(({ metadata }) => metadata?.hdi_isfolder !== 'true');
    const items = files.map(({ name, properties, metadata }) => ({
      name,
      bytes: properties.contentLength ?? 0,
      metadata,
      writtenAtMs: properties.lastModified.getTime(),
    }));
    return { items, marker: continuationToken === '' ? undefined : continuationToken };
  }

  async listFolders(): Promise<string[]> {
    const first = await this.ask(() => this.client.listBlobsByHierarchy('/').byPage().next());
    return first.done ? [] : (first.value.segment.blobPrefixes ?? []).map(({ name }) => name);
  }

  async write(
    name: string,
    bytes: Buffer,
    contentType: string,
    options: WriteOptions = {},
  ): Promise<string | undefined> {
    const { ifUnchanged, metadata, signal: abortSignal } = options;
    const conditions = ifUnchanged && (ifUnchanged.etag ? { ifMatch: ifUnchanged.etag } : { ifNoneMatch: '*' });
    const request = { conditions, metadata, abortSignal, blobHTTPHeaders: { blobContentType: contentType } };
    try {
      const { etag = '' } = await this.ask(() =>
        this.client.getBlockBlobClient(name).upload(bytes, bytes.length, request),
      );
      return etag;
    } catch (error) {
      const lostRace = error instanceof RestError && (error.statusCode === 412 || error.code === 'BlobAlreadyExists');
      if (lostRace) return undefined;
      throw error;
    }
  }

  async delete(name: string, ifUnchanged?: Unchanged): Promise<void> {
    try {
      await this.client.getBlobClient(name).deleteIfExists({ conditions: { ifMatch: ifUnchanged?.etag } });
    } catch (error) {
      if (!(error instanceof RestError && error.statusCode === 412)) throw error;
    }
  }

  private async ask<T>(request: () => Promise<T>): Promise<T> {
    try {
      return await request();
    } catch (error) {
      if (!(this.isMadeOnDemand && error instanceof RestError && error.code === 'ContainerNotFound')) throw error;
      await this.client.createIfNotExists();
      return request();
    }
  }
}
