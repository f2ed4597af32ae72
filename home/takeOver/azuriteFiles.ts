// Reads what Azurite has saved, without Azurite, and changes nothing. It keeps a JSON database for blobs and one for
// queues, whose rows point into files of bytes that it calls extents.
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import type { BlobFacts } from '../../shared/storage/storage.js';
import { readFileIfPresent } from '../../shared/util/files.js';

const chunkSchema = z.object({ id: z.string(), offset: z.number(), count: z.number() });
type Chunk = z.infer<typeof chunkSchema>;

const blobSchema = z.object({
  containerName: z.string(),
  name: z.string(),
  isCommitted: z.boolean().optional(),
  snapshot: z.string().optional(),
  metadata: z.record(z.string(), z.string()).optional(),
  properties: z.object({ lastModified: z.coerce.date(), contentType: z.string().optional() }),
  persistency: chunkSchema.optional(),
  committedBlocksInOrder: z.array(z.object({ persistency: chunkSchema })).optional(),
});
const messageSchema = z.object({ queueName: z.string(), timeNextVisible: z.coerce.date(), persistency: chunkSchema });
const databaseSchema = z.object({ collections: z.array(z.object({ name: z.string(), data: z.array(z.unknown()) })) });

export interface SavedBlob extends BlobFacts {
  readonly container: string;
  readonly contentType: string;
  readonly read: () => Promise<Buffer>;
}

export interface SavedMessage {
  readonly queue: string;
  readonly visibleAtMs: number;
  readonly read: () => Promise<Buffer>;
}

export async function readSavedBlobs(folder: string): Promise<SavedBlob[]> {
  const rows = await readRows(join(folder, '__azurite_db_blob__.json'), '$BLOBS_COLLECTION$', blobSchema);
  return rows
    .filter(({ isCommitted, snapshot }) => isCommitted !== false && !snapshot)
    .map(({ containerName, name, metadata = {}, properties, persistency, committedBlocksInOrder = [] }) => {
      const chunks = persistency ? [persistency] : committedBlocksInOrder.map((block) => block.persistency);
      return {
        container: containerName,
        name,
        bytes: chunks.reduce((sum, { count }) => sum + count, 0),
        metadata: Object.fromEntries(Object.entries(metadata).map(([key, value]) => [key.toLowerCase(), value])),
        writtenAtMs: properties.lastModified.getTime(),
        contentType: properties.contentType ?? 'application/octet-stream',
        read: () => readChunks(join(folder, '__blobstorage__'), chunks),
      };
    });
}

export async function readSavedMessages(folder: string): Promise<SavedMessage[]> {
  const rows = await readRows(join(folder, '__azurite_db_queue__.json'), '$MESSAGES_COLLECTION$', messageSchema);
  return rows.map(({ queueName, timeNextVisible, persistency }) => ({
    queue: queueName,
    visibleAtMs: timeNextVisible.getTime(),
    read: () => readChunks(join(folder, '__queuestorage__'), [persistency]),
  }));
}

async function readRows<T>(path: string, collection: string, schema: z.ZodType<T>): Promise<T[]> {
  const file = await readFileIfPresent(path);
  if (!file?.length) return [];
  const { collections } = databaseSchema.parse(JSON.parse(file.toString()));
  return z.array(schema).parse(collections.find(({ name }) => name === collection)?.data ?? []);
}

async function readChunks(folder: string, chunks: readonly Chunk[]): Promise<Buffer> {
  const parts: Buffer[] = [];
  for (const { id, offset, count } of chunks.filter((chunk) => chunk.count > 0)) {
    const file = await open(join(folder, id));
    const { buffer, bytesRead } = await file.read(Buffer.alloc(count), 0, count, offset).finally(() => file.close());
    if (bytesRead < count) throw new Error(`${id} is cut short.`);
    parts.push(buffer);
  }
  return Buffer.concat(parts);
}
