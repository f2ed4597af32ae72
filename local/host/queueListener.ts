import type { DequeuedMessageItem, QueueClient } from '@azure/storage-queue';

const MIN_POLLING_INTERVAL_MS = 100;
const MAX_BATCH = 32;

export interface QueueListenerOptions {
  readonly queue: QueueClient;
  /** Without a poison queue, a failing message comes back for ever. */
  readonly poisonQueue?: QueueClient;
  readonly isBase64: boolean;
  readonly concurrency: number;
  readonly maxAttempts: number;
  readonly retryDelayMs: number;
  readonly maxPollingIntervalMs: number;
  /** How long a running message stays hidden, and so how soon a dead host's work comes back. */
  readonly leaseMs: number;
  readonly handle: (text: string, message: DequeuedMessageItem) => Promise<unknown>;
  readonly onStorageError: (error: unknown) => void;
}

/** Takes messages off a queue as the real host does. */
export class QueueListener {
  private readonly running = new Set<Promise<void>>();
  private readonly loop: Promise<void>;
  private isStopping = false;
  private hasNews = false;
  private interrupt?: () => void;

  constructor(private readonly options: QueueListenerOptions) {
    this.loop = this.poll();
  }

  /** Polls now, without waiting for the interval. */
  wake(): void {
    this.hasNews = true;
    this.interrupt?.();
  }

  /** Lets running messages finish. */
  async stop(): Promise<void> {
    this.isStopping = true;
    this.wake();
    await this.loop;
    await Promise.all(this.running);
  }

  private async poll(): Promise<void> {
    let intervalMs = MIN_POLLING_INTERVAL_MS;
    while (!this.isStopping) {
      this.hasNews = false;
      const count = await this.receive().catch((error: unknown) => (this.options.onStorageError(error), 0));
      intervalMs = count > 0 ? MIN_POLLING_INTERVAL_MS : Math.min(2 * intervalMs, this.options.maxPollingIntervalMs);
      if (count === 0) await this.pause(intervalMs);
    }
  }

  private async receive(): Promise<number> {
    const { queue, concurrency, leaseMs, onStorageError } = this.options;
    const room = Math.min(concurrency - this.running.size, MAX_BATCH);
    if (room <= 0) return 0;
    const { receivedMessageItems } = await queue.receiveMessages({
      numberOfMessages: room,
      visibilityTimeout: leaseMs / 1000,
    });
    for (const message of receivedMessageItems) {
      const run: Promise<void> = this.process(message)
        .catch(onStorageError)
        .finally(() => {
          this.running.delete(run);
          this.wake();
        });
      this.running.add(run);
    }
    return receivedMessageItems.length;
  }

  private async process(message: DequeuedMessageItem): Promise<void> {
    const { queue, poisonQueue, isBase64, maxAttempts, retryDelayMs } = this.options;
    const { messageId, messageText, dequeueCount } = message;
    const text = isBase64 ? fromBase64(messageText) : messageText;
    // Too many dequeues without a recorded failure mean that the message kills its host.
    const isRunnable = text !== undefined && (dequeueCount <= maxAttempts || !poisonQueue);
    const { succeeded, popReceipt } = isRunnable ? await this.run(text, message) : { succeeded: false, ...message };

    if (!succeeded && poisonQueue && (!isRunnable || dequeueCount >= maxAttempts)) {
      await poisonQueue.sendMessage(messageText);
    } else if (!succeeded) {
      if (isRunnable) await queue.updateMessage(messageId, popReceipt, messageText, Math.ceil(retryDelayMs / 1000));
      return;
    }
    await queue.deleteMessage(messageId, popReceipt);
  }

  /** Runs the handler, renewing the message's lease meanwhile. */
  private async run(text: string, message: DequeuedMessageItem): Promise<{ succeeded: boolean; popReceipt: string }> {
    const { queue, leaseMs, handle, onStorageError } = this.options;
    let popReceipt = Promise.resolve(message.popReceipt);
    const renew = async (current: string): Promise<string> => {
      const renewal = queue.updateMessage(message.messageId, current, message.messageText, leaseMs / 1000);
      return (await renewal.catch(onStorageError))?.popReceipt ?? current;
    };
    const renewals = setInterval(() => void (popReceipt = popReceipt.then(renew)), leaseMs / 2);
    const succeeded = await handle(text, message).then(
      () => true,
      () => false,
    );
    clearInterval(renewals);
    return { succeeded, popReceipt: await popReceipt };
  }

  private pause(durationMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.hasNews ? 0 : durationMs);
      this.interrupt = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}

function fromBase64(text: string): string | undefined {
  const bytes = Buffer.from(text, 'base64');
  return bytes.toString('base64') === text ? bytes.toString() : undefined;
}
