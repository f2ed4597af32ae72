import { HOUR_MS, SECOND_MS } from '../../util/time.js';

export const RETRY_FOR_MS = 24 * HOUR_MS;

const FIRST_DELAY_MS = 5 * SECOND_MS;
const MAX_DELAY_MS = HOUR_MS;

/** 5 s, 10 s, 20 s and so on up to an hour, or as long as the receiver asked for, within that hour. */
export function retryDelayMs(failedAttempts: number, askedForMs = 0): number {
  return Math.min(Math.max(FIRST_DELAY_MS * 2 ** (failedAttempts - 1), askedForMs), MAX_DELAY_MS);
}
