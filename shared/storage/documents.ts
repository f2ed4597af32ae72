import type { ContainerClient } from '@azure/storage-blob';
import { z } from 'zod';
import { Blobs, type Unchanged, type Versioned } from './blobs.js';

export interface ListOptions {
  readonly prefix?: string;
  readonly pageSize?: number;
  /** From an earlier page. */
  readonly marker?: string;
}

export interface Page<T> {
  readonly items: T[];
  /** Where the next page starts, if there is one. */
  readonly marker?: string;
}

/** JSON blobs of one format, checked as they are read. */
export class Documents<T> {
  private readonly blobs: Blobs;

  constructor(
    private readonly container: ContainerClient,
    private readonly schema: z.ZodType<T>,
    /** Brings the JSON of an earlier version up to the schema's. */
    private readonly migrate = (json: unknown): unknown => json,
  ) {
    this.blobs = new Blobs(container);
  }

  async read(key: string): Promise<Versioned<T> | undefined> {
    const blob = await this.blobs.read(`${key}.json`);
    if (!blob) return undefined;
    const { data, error } = this.schema.safeParse(this.migrate(parseJson(blob.value.toString())));
    if (error) {
      const name = `${this.container.containerName}/${key}.json`;
      throw new Error(`${name} is damaged or was written by a later version: ${z.prettifyError(error)}`);
    }
    return { value: data, etag: blob.etag };
  }

  async readAll(): Promise<T[]> {
    const documents: T[] = [];
    for await (const { name } of this.container.listBlobsFlat()) {
      const stored = await this.read(name.replace(/\.json$/, ''));
      if (stored) documents.push(stored.value);
    }
    return documents;
  }

  exists(key: string): Promise<boolean> {
    return this.blobs.exists(`${key}.json`);
  }

  delete(key: string): Promise<void> {
    return this.blobs.delete(`${key}.json`);
  }

  /** `change` runs again if someone else wrote meanwhile. */
  async update(key: string, change: (value: T | undefined) => T): Promise<void> {
    for (;;) {
      const stored = await this.read(key);
      if (await this.write(key, change(stored?.value), { ifUnchanged: { etag: stored?.etag } })) return;
    }
  }

  /** A summary goes into the blob's metadata, which allows only ASCII. */
  write(
    key: string,
    value: T,
    { ifUnchanged, summary }: { ifUnchanged?: Unchanged; summary?: object } = {},
  ): Promise<string | undefined> {
    const metadata = summary && { summary: Buffer.from(JSON.stringify(summary)).toString('base64') };
    const json = Buffer.from(JSON.stringify(this.schema.encode(value)));
    return this.blobs.write(`${key}.json`, json, 'application/json', { ifUnchanged, metadata });
  }

  /** In name order, without reading any blob. One that has no readable summary is passed over. */
  async listSummaries<S>(schema: z.ZodType<S>, { prefix, pageSize, marker }: ListOptions = {}): Promise<Page<S>> {
    const listing = this.container.listBlobsFlat({ prefix, includeMetadata: true });
    const first = await listing.byPage({ maxPageSize: pageSize, continuationToken: marker }).next();
    if (first.done) return { items: [] };
    const { segment, continuationToken } = first.value;
    const summaries = segment.blobItems.map(({ metadata }) =>
      Buffer.from(metadata?.summary ?? '', 'base64').toString(),
    );
    const items = summaries.flatMap((text) => schema.safeParse(parseJson(text)).data ?? []);
    return { items, marker: continuationToken === '' ? undefined : continuationToken };
  }
}

export async function* everyPage<T>(list: (options: ListOptions) => Promise<Page<T>>): AsyncIterable<T[]> {
  let page: Page<T> | undefined;
  do yield (page = await list({ marker: page?.marker })).items;
  while (page.marker);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
