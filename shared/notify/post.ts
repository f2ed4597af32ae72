import type { Login } from '../protocols/digest/digest.js';
import { codeOf, messageOf } from '../util/errors.js';
import { formatDuration, SECOND_MS } from '../util/time.js';
import { SendError } from './channel.js';

export const basicAuthorization = ({ username, password }: Login): string =>
  `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;

/** Only the host appears in a message: the rest of a channel's address is its password. */
export async function post(
  url: URL,
  headers: Record<string, string>,
  body: string | Uint8Array<ArrayBuffer>,
  timeoutMs: number,
): Promise<Response> {
  const signal = AbortSignal.timeout(timeoutMs);
  try {
    return await fetch(url, {
      method: 'POST',
      headers: { 'User-Agent': 'Watchpost', ...headers },
      body,
      signal,
      redirect: 'manual',
    });
  } catch (error) {
    if (signal.aborted) throw new SendError(`${url.host} did not answer within ${formatDuration(timeoutMs)}.`, {});
    const cause = error instanceof Error ? error.cause : error;
    throw new SendError(`${url.host} cannot be reached (${codeOf(cause) ?? messageOf(cause)}).`, {});
  }
}

/** `advice` is for a refusal that trying again will not change. */
export function explainRefusal({ status, headers }: Response, host: string, nowMs: number, advice: string): SendError {
  const answer = `${host} answered ${status}.`;
  if (status < 400) return new SendError(`${answer} Redirects are not followed: give the final address.`, false);
  if (status < 500 && status !== 408 && status !== 429) return new SendError(`${answer} ${advice}`, false);
  const after = headers.get('Retry-After') ?? '';
  const notBeforeMs = /^\d+$/.test(after) ? nowMs + Number(after) * SECOND_MS : Date.parse(after) || undefined;
  return new SendError(answer, { notBeforeMs });
}
