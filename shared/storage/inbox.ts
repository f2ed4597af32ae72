import { sniffFormat } from '../picture/format.js';
import { MAX_PICTURE_BYTES } from '../picture/limits.js';
import { readUploadMetadata } from './names.js';
import type { BlobFacts, Container, ListOptions, Page, StoredBlob, WriteOptions } from './storage.js';

/** Enough of a file to tell a picture from anything else. */
const HEAD_BYTES = 64;
/** Blob metadata by which the start of a file that is over the limit stands in for it. */
export const WHOLE_BYTES_METADATA = 'wholebytes';

/** What storage knows of an upload. */
export interface UploadFacts {
  /** Within the inbox. */
  readonly name: string;
  readonly uploadedAtMs: number;
  /** If the uploader said so in the blob's metadata. */
  readonly capturedAtMs?: number;
  /** Likewise: the agent has begun to thin this camera, to so many uploads a day. */
  readonly thinnedTo?: number;
  /** How many changed stills the agent left out before this one, to keep within that. */
  readonly leftOutCount?: number;
  /** Set for a file over the size limit, of which only the start is read. */
  readonly wholeBytes?: number;
}

export interface Upload extends UploadFacts {
  readonly bytes: Buffer;
}

export type ListedUpload = UploadFacts & { readonly bytes: number };

const ifOverLimit = (bytes = 0): number | undefined =>
  Number.isSafeInteger(bytes) && bytes > MAX_PICTURE_BYTES ? bytes : undefined;

export const uploadFactsOf = ({ name, writtenAtMs, metadata }: Omit<BlobFacts, 'bytes'>): UploadFacts => ({
  name,
  uploadedAtMs: writtenAtMs,
  ...readUploadMetadata(metadata),
  wholeBytes: ifOverLimit(Number(metadata?.[WHOLE_BYTES_METADATA])),
});

/** The container that cameras write to. */
export class Inbox {
  constructor(private readonly container: Container) {}

  async add(name: string, bytes: Buffer, options?: Omit<WriteOptions, 'ifUnchanged'>): Promise<void> {
    const format = sniffFormat(bytes);
    await this.container.write(name, bytes, format ? `image/${format}` : 'application/octet-stream', options);
  }

  read(name: string): Promise<StoredBlob | undefined> {
    return this.container.read(name);
  }

  describe(name: string): Promise<BlobFacts | undefined> {
    return this.container.describe(name);
  }

  delete(name: string): Promise<void> {
    return this.container.delete(name);
  }

  /** Up to 5,000 uploads, in name order. */
  async list(options?: ListOptions): Promise<Page<ListedUpload>> {
    const page = await this.container.list(options);
    const items = page.items.map((blob) => {
      const facts = uploadFactsOf(blob);
      return { ...facts, bytes: facts.wholeBytes ?? blob.bytes };
    });
    return { ...page, items };
  }

  /** Each with its closing slash. */
  async listFolders(): Promise<string[]> {
    return (await this.container.listFolders?.()) ?? [];
  }

  async readHead({ name, bytes }: Pick<ListedUpload, 'name' | 'bytes'>): Promise<Buffer> {
    return (bytes > 0 ? await this.container.read(name, HEAD_BYTES) : undefined)?.value ?? Buffer.alloc(0);
  }

  async readUpload(name: string): Promise<Upload | undefined> {
    const wholeBytes = ifOverLimit((await this.describe(name))?.bytes);
    const blob = await this.container.read(name, wholeBytes && HEAD_BYTES);
    return blob && { ...uploadFactsOf({ name, ...blob }), bytes: blob.value, ...(wholeBytes && { wholeBytes }) };
  }
}
