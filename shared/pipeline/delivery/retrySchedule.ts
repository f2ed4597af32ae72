import type { Receipt } from '../../storage/formats.js';
import { HOUR_MS, MINUTE_MS, SECOND_MS } from '../../util/time.js';

/** How long a sender has a delivery to itself. Longer than any channel takes to time out. */
export const CLAIM_MS = 2 * MINUTE_MS;

/** A daily quota may take a whole day to come back, and a login a weekend to be mended. */
const RETRY_FOR_MS = { usual: 24 * HOUR_MS, quota: 72 * HOUR_MS };

const FIRST_DELAY_MS = 5 * SECOND_MS;
const MAX_DELAY_MS = HOUR_MS;

/** 5 s, 10 s, 20 s and so on up to an hour, or as long as the receiver asked for, within that hour. */
export function retryDelayMs(failedAttempts: number, askedForMs = 0): number {
  return Math.min(Math.max(FIRST_DELAY_MS * 2 ** (failedAttempts - 1), askedForMs), MAX_DELAY_MS);
}

export const isOutOfTime = ({ firstAttemptAt, hasMetQuota }: Receipt, nowMs: number): boolean =>
  nowMs - Date.parse(firstAttemptAt) >= RETRY_FOR_MS[hasMetQuota ? 'quota' : 'usual'];
