import { type BlobDownloadResponseParsed, RestError } from '@azure/storage-blob';
import { z } from 'zod';
import { readAll } from '../../shared/storage/azure/container.js';
import { QUEUES } from '../../shared/storage/names.js';
import { AzureQueue } from '../../shared/storage/azure/queue.js';
import { startBlobScanner } from './blobScanner.js';
import type { HostContext, Trigger } from './hostContext.js';
import { QueueListener } from './queueListener.js';
import type { HostedFunction, TypedData } from './worker.js';

const INTERNAL_QUEUE = 'azure-webjobs-blobtrigger-local';

const messageSchema = z.object({ ContainerName: z.string(), BlobName: z.string(), ETag: z.string() });

export interface BlobTrigger extends Trigger {
  readonly name: string;
  /** Queues a run, as an Event Grid event does. */
  announce(container: string, blobName: string, etag: string): Promise<void>;
}

/** Both sources feed one internal queue, which retries at once and ignores host.json's queue settings. */
export async function startBlobTrigger(hosted: HostedFunction, context: HostContext): Promise<BlobTrigger> {
  const { account, extensions, leaseMs, onStorageError } = context;
  const [watched = ''] = String(hosted.trigger.path).split('/');
  const isPolling = hosted.trigger.source !== 'EventGrid';
  const queue = account.queues.getQueueClient(INTERNAL_QUEUE);
  await queue.createIfNotExists();

  async function run(text: string): Promise<void> {
    const { ContainerName, BlobName, ETag } = messageSchema.parse(JSON.parse(text));
    const blob = account.blobs.getContainerClient(ContainerName).getBlobClient(BlobName);
    const download = await blob.download().catch((error: unknown) => {
      if (error instanceof RestError && error.statusCode === 404) return undefined;
      throw error;
    });
    if (!download?.readableStreamBody) return;
    const bytes = await readAll(download.readableStreamBody);
    // Polling drops a stale version, as the scan finds the new one. Event Grid runs on whatever is there now.
    if (isPolling && download.etag !== ETag) return;
    const metadata = {
      BlobTrigger: { string: `${ContainerName}/${BlobName}` },
      Uri: { json: JSON.stringify(blob.url) },
      Properties: propertiesOf(download),
      Metadata: { json: JSON.stringify(download.metadata ?? {}) },
      ...(ContainerName === watched && { name: { string: BlobName } }),
    };
    await hosted.invoke({ subject: BlobName, input: { bytes }, metadata });
  }

  const listener = new QueueListener({
    queue,
    poisonQueue: account.queues.getQueueClient(QUEUES.failedUploads),
    isBase64: true,
    concurrency: extensions.blobs.maxDegreeOfParallelism,
    maxAttempts: extensions.blobs.poisonBlobThreshold,
    retryDelayMs: 0,
    maxPollingIntervalMs: 2000,
    leaseMs,
    onStorageError,
    handle: run,
  });

  async function announce(ContainerName: string, BlobName: string, ETag: string): Promise<void> {
    const FunctionId = `Host.Functions.${hosted.name}`;
    await new AzureQueue(queue).add({
      Type: 'BlobTrigger',
      FunctionId,
      BlobType: 'BlockBlob',
      ContainerName,
      BlobName,
      ETag,
    });
    listener.wake();
  }

  const container = account.blobs.getContainerClient(watched);
  const scanner = isPolling ? await startBlobScanner(container, announce.bind(null, watched), context) : undefined;
  return {
    name: hosted.name,
    announce,
    async stop() {
      await scanner?.stop();
      await listener.stop();
    },
  };
}

function propertiesOf({ lastModified, createdOn, contentLength, contentType }: BlobDownloadResponseParsed): TypedData {
  const format = (date?: Date): string => `${date?.toISOString().slice(0, 19) ?? '0001-01-01T00:00:00'}+00:00`;
  return {
    json: JSON.stringify({
      LastModified: format(lastModified),
      CreatedOn: format(createdOn),
      ContentLength: contentLength,
      ContentType: contentType,
      BlobType: 0,
      // The real host loses the value in just this way.
      ETag: {},
    }),
  };
}
