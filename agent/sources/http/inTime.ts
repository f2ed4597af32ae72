import { PictureError } from '../../../shared/picture/limits.js';
import { codeOf, messageOf } from '../../../shared/util/errors.js';
import { formatDuration, SECOND_MS } from '../../../shared/util/time.js';
import { LoginRefused } from '../devices.js';
import { CameraError, Unreachable } from '../source.js';

const TIMEOUT_MS = 10 * SECOND_MS;

/** Gives one exchange with a camera its deadline, and words its failure for the owner. */
export async function inTime<T>(
  host: string,
  stopping: AbortSignal,
  exchange: (signal: AbortSignal) => Promise<T>,
  timeoutMs = TIMEOUT_MS,
): Promise<T> {
  stopping.throwIfAborted();
  const limit = new AbortController();
  const abort = (): void =>
    limit.abort(
      new Unreachable(
        `${host} sent no picture in ${formatDuration(timeoutMs)}. If it is only slow, raise its timeout.`,
      ),
    );
  const timer = setTimeout(abort, timeoutMs);
  stopping.addEventListener('abort', abort);
  try {
    return await exchange(limit.signal);
  } catch (error) {
    throw explain(limit.signal.aborted ? limit.signal.reason : error, host);
  } finally {
    clearTimeout(timer);
    stopping.removeEventListener('abort', abort);
  }
}

function explain(error: unknown, host: string): Error {
  if (error instanceof CameraError || error instanceof LoginRefused || error instanceof PictureError) return error;
  const cause = codeOf(error) ?? messageOf(error);
  if (/CERT|SIGNATURE/.test(cause))
    return new CameraError(
      `${host} has a certificate that is not trusted (${cause}). If it is its own, set allowSelfSigned.`,
    );
  const isOldTls = /^ERR_SSL_(?!WRONG_VERSION|PACKET)/.test(cause);
  return new Unreachable(
    `${host} cannot be reached (${cause}).${isOldTls ? ' If its TLS is old, set allowSelfSigned.' : ''}`,
  );
}
