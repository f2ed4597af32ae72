import type { QueueClient } from '@azure/storage-queue';
import { SECOND_MS } from '../util/time.js';

export interface Enqueued {
  withdraw(): Promise<void>;
}

export class Queue {
  constructor(readonly client: QueueClient) {}

  /** The message stays hidden for `delayMs`. It is base64 because the host expects that and the SDK does not do it. */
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
