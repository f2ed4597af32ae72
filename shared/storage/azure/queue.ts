import type { QueueClient } from '@azure/storage-queue';
import { SECOND_MS } from '../../util/time.js';
import type { Enqueued, Queue } from '../storage.js';

export class AzureQueue implements Queue {
  constructor(private readonly client: QueueClient) {}

  /** A message is base64 because the host expects that and the SDK does not do it. */
  async add(message: unknown, delayMs = 0): Promise<Enqueued> {
    const { messageId, popReceipt } = await this.client.sendMessage(
      Buffer.from(JSON.stringify(message)).toString('base64'),
      {
        visibilityTimeout: Math.max(0, Math.ceil(delayMs / SECOND_MS)),
      },
    );
    return {
      withdraw: async () => {
        await this.client.deleteMessage(messageId, popReceipt);
      },
    };
  }
}
