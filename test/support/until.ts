import { setTimeout as sleep } from 'node:timers/promises';

/** For where `expect.poll` cannot go. */
export async function until(what: string, isDone: () => unknown, timeoutMs = 60_000) {
  const deadlineMs = Date.now() + timeoutMs;
  while (!(await isDone())) {
    if (Date.now() > deadlineMs) throw new Error(`Gave up waiting for ${what}.`);
    await sleep(10);
  }
}
