import { messageOf } from '../shared/util/errors.js';
import type { Log } from '../shared/util/log.js';
import { MINUTE_MS } from '../shared/util/time.js';
import type { EmbeddedQueue, QueueMessage } from './storage/queue.js';

export interface Handling {
  readonly handle: (message: QueueMessage) => Promise<void>;
  readonly atOnce: number;
  readonly retryAfterMs: number;
  /** With none, a message is tried until it succeeds. */
  readonly giveUp?: { readonly afterTries: number; readonly then: (message: QueueMessage) => Promise<unknown> };
}

/** Hands each message over until that succeeds, as the Functions host does. Returns how to stop. */
export function listenTo(queue: EmbeddedQueue, handling: Handling, log: Log): () => Promise<void> {
  const { handle, atOnce, retryAfterMs, giveUp } = handling;
  const running = new Map<number, Promise<void>>();
  let timer: NodeJS.Timeout | undefined;
  let isStopped = false;

  async function attempt(message: QueueMessage): Promise<void> {
    try {
      await (giveUp && message.tries >= giveUp.afterTries ? giveUp.then(message) : handle(message));
      queue.remove(message.id);
    } catch (error) {
      log.error(`That failed, and will be tried again: ${messageOf(error)}`);
      queue.putBack(message, message.tries + 1, retryAfterMs);
    }
  }

  function takeMore(): void {
    if (isStopped) return;
    const waiting = queue.peek(atOnce).filter(({ id }) => !running.has(id));
    for (const message of waiting.slice(0, atOnce - running.size)) {
      const ended = attempt(message).then(() => {
        running.delete(message.id);
        // The database answers at once, so a backlog would otherwise keep the page and the cameras waiting.
        setImmediate(takeMore);
      });
      running.set(message.id, ended);
    }
    clearTimeout(timer);
    // The clock of a computer with no battery jumps when it is set, so no wait is long.
    timer = setTimeout(takeMore, Math.min(queue.waitMs(), MINUTE_MS));
  }

  queue.onAdded = takeMore;
  takeMore();
  return async () => {
    isStopped = true;
    clearTimeout(timer);
    await Promise.all(running.values());
  };
}
