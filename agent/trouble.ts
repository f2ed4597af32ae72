import { setTimeout as sleep } from 'node:timers/promises';
import type { Log } from '../shared/util/log.js';
import { SECOND_MS } from '../shared/util/time.js';

const FIRST_DELAY_MS = SECOND_MS / 2;
const MAX_DELAY_MS = 15 * SECOND_MS;

/** Something that fails for a while. The log hears of each cause once, and of the recovery. */
export class Trouble {
  private cause?: string;
  private failures = 0;

  constructor(
    private readonly subject: string,
    private readonly log: Log,
    /** Hears each cause, and no cause on recovery. */
    private readonly onChange?: (subject: string, cause?: string) => void,
  ) {}

  report(cause: string): void {
    if (cause !== this.cause) this.log.error(`${this.subject}: ${cause}`);
    this.cause = cause;
    this.onChange?.(this.subject, cause);
  }

  /** Waits longer after each failure in a row. */
  async backOff(signal: AbortSignal): Promise<void> {
    const delayMs = Math.min(FIRST_DELAY_MS * 2 ** this.failures++, MAX_DELAY_MS);
    await sleep(delayMs, undefined, { signal }).catch(() => undefined);
  }

  clear(): void {
    if (this.cause !== undefined) this.log.info(`${this.subject}: working again.`);
    [this.cause, this.failures] = [undefined, 0];
    this.onChange?.(this.subject);
  }
}
