import { messageOf } from '../shared/util/errors.js';
import type { Log } from '../shared/util/log.js';
import { MINUTE_MS, SECOND_MS } from '../shared/util/time.js';
import type { EmbeddedQueue, QueueMessage } from './storage/queue.js';

/** If no waiting message is chosen, the choice is made again after this long. */
const CHOOSE_AGAIN_MS = SECOND_MS / 10;

/** Which message goes next, if any should yet. Ids are in the order of their coming. */
export type Choose = (waitingIds: readonly number[], runningIds: readonly number[]) => number | undefined;

const chooseFirst: Choose = ([first]) => first;

export interface Handling {
  readonly handle: (message: QueueMessage) => Promise<void>;
  readonly atOnce: number;
  readonly retryAfterMs: number;
  /** Default: the first. */
  readonly choose?: Choose;
  /** With none, a message is tried until it succeeds. */
  readonly giveUp?: { readonly afterTries: number; readonly then: (message: QueueMessage) => Promise<unknown> };
}

/** Hands each message over until that succeeds, as the Functions host does. Returns how to stop. */
export function listenTo(queue: EmbeddedQueue, handling: Handling, log: Log): () => Promise<void> {
  const { handle, atOnce, retryAfterMs, giveUp, choose = chooseFirst } = handling;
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
    if (isStopped || running.size >= atOnce) return;
    const waitingIds = queue.visibleIds().filter((id) => !running.has(id));
    const id = choose(waitingIds, [...running.keys()]);
    const message = id === undefined ? undefined : queue.find(id);
    clearTimeout(timer);
    if (!message) {
      timer = setTimeout(takeMore, Math.min(queue.waitMs(), waitingIds.length > 0 ? CHOOSE_AGAIN_MS : MINUTE_MS));
      return;
    }
    const ended = attempt(message).then(() => {
      running.delete(message.id);
      // The database answers at once, so a backlog would otherwise keep the page and the cameras waiting.
      setImmediate(takeMore);
    });
    running.set(message.id, ended);
    takeMore();
  }

  queue.onAdded = takeMore;
  takeMore();
  return async () => {
    isStopped = true;
    clearTimeout(timer);
    await Promise.all(running.values());
  };
}
