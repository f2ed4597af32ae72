// What functions/ and host.json are on Azure: which piece of the pipeline each event runs, and how often it is tried.
import { Cron } from 'croner';
import { analyzeUpload } from '../shared/pipeline/analysis/analyzeUpload.js';
import { deliverFromQueue } from '../shared/pipeline/delivery/deliverFromQueue.js';
import type { Context } from '../shared/pipeline/services.js';
import { checkCameras } from '../shared/pipeline/upkeep/checkCameras.js';
import { reportFailedDelivery, reportFailedUpload } from '../shared/pipeline/upkeep/poisonQueues.js';
import { uploadFactsOf } from '../shared/storage/inbox.js';
import { QUEUES } from '../shared/storage/names.js';
import type { BlobFacts } from '../shared/storage/storage.js';
import { messageOf } from '../shared/util/errors.js';
import { SECOND_MS } from '../shared/util/time.js';
import { type Handling, listenTo } from './listenTo.js';
import type { EmbeddedStorage } from './storage/embeddedStorage.js';
import type { QueueMessage } from './storage/queue.js';

export const UPLOADS_AT_ONCE = 4;

/** Only `EmbeddedStorage` adds to the queue of uploads. */
const blobOf = ({ body }: QueueMessage): BlobFacts => body as BlobFacts;

/** `tendStorage` is a part of each timer round, which has gone well only if that does not throw. Returns how to stop. */
export function startTriggers(
  context: Context,
  storage: EmbeddedStorage,
  tendStorage: () => Promise<void>,
): () => Promise<void> {
  const { store, log } = context;
  const onUpload: Handling = {
    handle: (message) => analyzeUpload(context, { ...uploadFactsOf(blobOf(message)), bytes: message.readContent() }),
    atOnce: UPLOADS_AT_ONCE,
    retryAfterMs: 2 * SECOND_MS,
    giveUp: {
      afterTries: 5,
      then: (message) => storage.queue(QUEUES.failedUploads).add({ BlobName: blobOf(message).name }),
    },
  };
  const withBody = (handle: (context: Context, body: unknown) => Promise<void>): Handling => ({
    handle: ({ body }) => handle(context, body),
    atOnce: 16,
    retryAfterMs: 30 * SECOND_MS,
  });
  const onDelivery: Handling = {
    ...withBody(deliverFromQueue),
    giveUp: { afterTries: 20, then: ({ body }) => store.failedDeliveries.add(body) },
  };
  const stops = [
    listenTo(storage.uploads, onUpload, log),
    listenTo(storage.queue(QUEUES.deliveries), onDelivery, log),
    listenTo(storage.queue(QUEUES.failedUploads), withBody(reportFailedUpload), log),
    listenTo(storage.queue(QUEUES.failedDeliveries), withBody(reportFailedDelivery), log),
  ];

  let round = Promise.resolve();
  const timer = new Cron('0 */5 * * * *', { timezone: 'UTC', protect: true }, () => {
    round = checkCameras(context, tendStorage).catch((error: unknown) => {
      const causes: unknown[] = error instanceof AggregateError ? error.errors : [error];
      log.error(`The five-minute check failed: ${causes.map(messageOf).join(' ')}`);
    });
    return round;
  });
  // The computer may have been off when the last round was due.
  void timer.trigger();
  return async () => {
    timer.stop();
    await Promise.all([round, ...stops.map((stop) => stop())]);
  };
}
