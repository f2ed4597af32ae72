import { codeOf } from '../../util/errors.js';
import { SECOND_MS } from '../../util/time.js';
import type { Context } from '../services.js';

const TIMEOUT_MS = 10 * SECOND_MS;

/** Tells a monitor elsewhere that Watchpost is alive. The address is a secret, so no message quotes it. */
export async function ping({ settings, log }: Context): Promise<void> {
  if (settings.WATCHPOST_PING_URL === undefined) return;
  try {
    const url = new URL(settings.WATCHPOST_PING_URL);
    // `fetch` refuses an address with a login in it.
    const login = url.username && Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString('base64');
    url.username = url.password = '';
    const headers = login ? { Authorization: `Basic ${login}` } : undefined;
    const response = await fetch(url, { headers, signal: AbortSignal.timeout(TIMEOUT_MS) });
    await response.body?.cancel();
    if (!response.ok) log.warn(`WATCHPOST_PING_URL answered ${response.status}.`);
  } catch (error) {
    const cause = error instanceof Error ? codeOf(error.cause) : undefined;
    log.warn(`WATCHPOST_PING_URL could not be reached (${cause ?? 'no answer'}).`);
  }
}
