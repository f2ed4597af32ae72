import { z } from 'zod';
import { parseJson } from '../util/text.js';
import {
  type BlobFacts,
  type Container,
  everyPage,
  type ListOptions,
  type Page,
  type StoredBlob,
  type Unchanged,
  type Versioned,
} from './storage.js';

const versionedSchema = z.object({ version: z.int() });

interface Reading {
  /** Brings the JSON of an earlier version up to the schema's. */
  readonly migrate?: (json: unknown) => unknown;
  /** Saves a copy of a damaged blob, which is then deleted. Without it, reading one throws. */
  readonly onDamaged?: OnDamaged;
  /** A later version's blob counts as damaged too. */
  readonly replacesLater?: boolean;
}

export type OnDamaged = (path: string, blob: StoredBlob) => Promise<void>;

/** JSON blobs of one format, checked as they are read. */
export class Documents<T> {
  constructor(
    private readonly container: Container,
    private readonly schema: z.ZodType<T>,
    private readonly reading: Reading = {},
  ) {}

  async read(key: string): Promise<Versioned<T> | undefined> {
    const blob = await this.container.read(`${key}.json`);
    if (!blob) return undefined;
    const { migrate = (json: unknown) => json, onDamaged, replacesLater = false } = this.reading;
    const json = migrate(parseJson(blob.value.toString()));
    const { data, error } = this.schema.safeParse(json);
    if (!error) return { value: data, etag: blob.etag };

    const path = `${this.container.name}/${key}.json`;
    const isLater =
      versionedSchema.safeParse(json).success && error.issues.some((issue) => issue.path[0] === 'version');
    if (!onDamaged || (isLater && !replacesLater))
      throw new Error(`${path} is damaged or was written by a later version: ${z.prettifyError(error)}`);
    await onDamaged(path, blob);
    await this.container.delete(`${key}.json`, blob);
    // Another instance may have begun it afresh already.
    return this.read(key);
  }

  async readAll(): Promise<T[]> {
    const documents: T[] = [];
    for await (const page of everyPage((options) => this.container.list(options))) {
      for (const { name } of page) {
        const stored = await this.read(name.replace(/\.json$/, ''));
        if (stored) documents.push(stored.value);
      }
    }
    return documents;
  }

  async exists(key: string): Promise<boolean> {
    return (await this.container.describe(`${key}.json`)) !== undefined;
  }

  delete(key: string): Promise<void> {
    return this.container.delete(`${key}.json`);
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
    return this.container.write(`${key}.json`, json, 'application/json', { ifUnchanged, metadata });
  }

  /** In name order, without reading any blob. One that has no readable summary is passed over. */
  async listSummaries<S>(schema: z.ZodType<S>, options?: ListOptions): Promise<Page<S>> {
    const { items, marker } = await this.container.list(options);
    return { items: items.flatMap((blob) => summaryOf(blob, schema) ?? []), marker };
  }
}

export const summaryOf = <S>({ metadata }: Pick<BlobFacts, 'metadata'>, schema: z.ZodType<S>): S | undefined =>
  schema.safeParse(parseJson(Buffer.from(metadata?.summary ?? '', 'base64').toString())).data;
