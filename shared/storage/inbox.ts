import { MAX_PICTURE_BYTES } from '../picture/limits.js';
import { Blobs } from './blobs.js';
import type { Page } from './documents.js';
import { readUploadMetadata } from './names.js';

/** Enough of a file to tell a picture from anything else. */
const HEAD_BYTES = 64;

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
}

export interface Upload extends UploadFacts {
  readonly bytes: Buffer;
  /** Set for a file over the size limit, of which `bytes` is only the start. */
  readonly wholeBytes?: number;
}

export type ListedUpload = UploadFacts & { readonly bytes: number };

/** The container that cameras write to. */
export class Inbox extends Blobs {
  /** Up to 5,000 uploads, in name order. */
  async list(marker?: string): Promise<Page<ListedUpload>> {
    const first = await this.container
      .listBlobsFlat({ includeMetadata: true })
      .byPage({ continuationToken: marker })
      .next();
    if (first.done) return { items: [] };
    const { segment, continuationToken } = first.value;
    // An account with SFTP lists its folders as blobs.
    const files = segment.blobItems.filter(({ metadata }) => metadata?.hdi_isfolder !== 'true');
    const items = files.map(({ name, properties, metadata }) => ({
      name,
      bytes: properties.contentLength ?? 0,
      uploadedAtMs: properties.lastModified.getTime(),
      ...readUploadMetadata(metadata),
    }));
    return { items, marker: continuationToken === '' ? undefined : continuationToken };
  }

  async readHead({ name, bytes }: Pick<ListedUpload, 'name' | 'bytes'>): Promise<Buffer> {
    return (bytes > 0 ? await this.read(name, HEAD_BYTES) : undefined)?.value ?? Buffer.alloc(0);
  }

  async readUpload(name: string): Promise<Upload | undefined> {
    const size = await this.sizeOf(name);
    const wholeBytes = size > MAX_PICTURE_BYTES ? size : undefined;
    const blob = await this.read(name, wholeBytes && HEAD_BYTES);
    return (
      blob && {
        name,
        bytes: blob.value,
        wholeBytes,
        uploadedAtMs: blob.writtenAtMs,
        ...readUploadMetadata(blob.metadata),
      }
    );
  }
}
