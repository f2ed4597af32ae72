import { STATUS_CODES } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CameraConfig } from '../../../shared/config/cameraSchema.js';
import { PictureError } from '../../../shared/picture/limits.js';
import { codeOf, messageOf } from '../../../shared/util/errors.js';
import { formatDuration, SECOND_MS } from '../../../shared/util/time.js';
import type { Address } from '../address.js';
import { type Device, LoginRefused } from '../devices.js';
import { CameraError, type Source } from '../source.js';
import { readStill } from './readStill.js';
import { Session } from './session.js';

const TIMEOUT_MS = 10 * SECOND_MS;
const MAX_REDIRECTS = 3;

export function httpSource(address: Address, camera: CameraConfig, device: Device, timeoutMs = TIMEOUT_MS): Source {
  const { every: everyMs, allowSelfSigned } = camera;
  const session = new Session(address.login);

  async function fetchStill(url: URL, signal: AbortSignal, redirects = 0): Promise<Buffer> {
    const reply = await session.get(url, { allowSelfSigned, signal });
    try {
      if (reply.status === 200) return await readStill(reply, url.host);
    } finally {
      reply.close();
    }
    if (reply.status === 403 && address.login) throw new LoginRefused(url.host);
    const [location] = reply.status >= 300 && reply.status < 400 ? reply.header('location') : [];
    const next = location === undefined ? null : URL.parse(location, url.href);
    const answer = `${url.host} answered ${reply.status} ${STATUS_CODES[reply.status] ?? ''}`.trim();
    if (!next) throw new CameraError(`${answer}.${reply.status < 500 ? ' Check the address.' : ''}`);
    // The login goes to no other host, and never from TLS to plain text.
    const isSafe = next.hostname === url.hostname && [url.protocol, 'https:'].includes(next.protocol);
    if (isSafe && redirects < MAX_REDIRECTS) return fetchStill(next, signal, redirects + 1);
    throw new CameraError(`${answer}, and points to ${next.protocol}//${next.host}. Give that address itself.`);
  }

  async function fetchInTime(stopping: AbortSignal): Promise<Buffer> {
    stopping.throwIfAborted();
    const { host } = address.url;
    const limit = new AbortController();
    const abort = (): void => limit.abort(new CameraError(`${host} sent no picture in ${formatDuration(timeoutMs)}.`));
    const timer = setTimeout(abort, timeoutMs);
    stopping.addEventListener('abort', abort);
    try {
      return await fetchStill(address.url, limit.signal);
    } catch (error) {
      throw explain(error, host);
    } finally {
      clearTimeout(timer);
      stopping.removeEventListener('abort', abort);
    }
  }

  return async function* (signal) {
    for (let dueMs = performance.now(); ;) {
      const bytes = await device.use(address, () => fetchInTime(signal));
      yield { bytes, atMs: Date.now() };
      // After a slow poll the next waits its full turn, so that a struggling camera gets no burst.
      dueMs = Math.max(dueMs + everyMs, performance.now());
      await sleep(Math.max(0, dueMs - performance.now()), undefined, { signal });
    }
  };
}

function explain(error: unknown, host: string): Error {
  if (error instanceof CameraError || error instanceof LoginRefused || error instanceof PictureError) return error;
  const cause = codeOf(error) ?? messageOf(error);
  return /CERT|SIGNATURE/.test(cause)
    ? new CameraError(
        `${host} has a certificate that is not trusted (${cause}). If it is its own, set allowSelfSigned.`,
      )
    : new CameraError(`${host} cannot be reached (${cause}).`);
}
