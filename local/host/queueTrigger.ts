import type { DequeuedMessageItem } from '@azure/storage-queue';
import type { HostContext, Trigger } from './hostContext.js';
import { QueueListener } from './queueListener.js';
import type { HostedFunction, TypedData } from './worker.js';

export function startQueueTrigger(
  hosted: HostedFunction,
  { account, extensions, leaseMs, onStorageError }: HostContext,
): Trigger {
  const name = String(hosted.trigger.queueName);
  const { batchSize, maxDequeueCount, visibilityTimeout, maxPollingInterval, messageEncoding } = extensions.queues;
  return new QueueListener({
    queue: account.queues.getQueueClient(name),
    poisonQueue: name.endsWith('-poison') ? undefined : account.queues.getQueueClient(`${name}-poison`),
    isBase64: messageEncoding === 'base64',
    concurrency: batchSize,
    maxAttempts: maxDequeueCount,
    retryDelayMs: visibilityTimeout,
    maxPollingIntervalMs: maxPollingInterval,
    leaseMs,
    onStorageError,
    handle: (text, message) =>
      hosted.invoke({ subject: message.messageId, input: { string: text }, metadata: metadataOf(text, message) }),
  });
}

function metadataOf(text: string, message: DequeuedMessageItem): Record<string, TypedData> {
  return {
    QueueTrigger: { string: text },
    DequeueCount: { int: message.dequeueCount },
    Id: { string: message.messageId },
    InsertionTime: { json: JSON.stringify(message.insertedOn) },
    ExpirationTime: { json: JSON.stringify(message.expiresOn) },
    NextVisibleTime: { json: JSON.stringify(message.nextVisibleOn) },
    PopReceipt: { string: message.popReceipt },
  };
}
