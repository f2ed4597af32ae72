import { STATUS_CODES } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Address } from '../../../shared/config/cameraAddress.js';
import type { CameraConfig } from '../../../shared/config/cameraSchema.js';
import { openPicture } from '../../../shared/picture/openPicture.js';
import { unique } from '../../../shared/util/lists.js';
import { type Device, LoginRefused } from '../devices.js';
import { CameraError, type Source, Unreachable, WrongAddress } from '../source.js';
import { inTime } from './inTime.js';
import { readText } from './lenientHttp.js';
import { readStill } from './readStill.js';
import { Session } from './session.js';

const MAX_REDIRECTS = 3;
/** That of analogue video, at its widest. */
const SMALL_WIDTH = 960;
/** How Hikvision says that it took the login, and has nothing at this address. */
const NOT_OF_THE_LOGIN = /<subStatusCode>(?!\w*(lock|auth|password|user))/i;

const widthOf = (picture: Buffer): Promise<number> =>
  openPicture(picture).then(
    ({ width }) => width,
    () => 0,
  );

export function httpSource(address: Address, camera: CameraConfig, device: Device): Source {
  const { every: everyMs, timeout, allowSelfSigned } = camera;
  const session = new Session(address.login, address.token);
  /** The one that last gave a still comes first. */
  let urls = [address.url, ...(address.alternatives ?? [])];
  let { largerQuery } = address;

  async function fetchStill(url: URL, signal: AbortSignal, redirects = 0): Promise<Buffer> {
    const reply = await session.request(url, { allowSelfSigned, signal });
    try {
      if (reply.status === 200) return await readStill(reply, url.host);
      if (reply.status === 403 && address.token) throw new LoginRefused(url.host, true, 'the token');
      if (reply.status === 403 && address.login) {
        const text = await readText(reply, /<\/ResponseStatus>/, 4000).catch(() => '');
        if (!NOT_OF_THE_LOGIN.test(text)) throw new LoginRefused(url.host, true);
      }
    } finally {
      reply.close();
    }
    const [location] = reply.status >= 300 && reply.status < 400 ? reply.header('location') : [];
    const next = location === undefined ? null : URL.parse(location, url.href);
    const answer = `${url.host} answered ${reply.status} ${STATUS_CODES[reply.status] ?? ''}`.trim();
    if (!next) throw new WrongAddress(`${answer}.${reply.status < 500 ? ' Check the address.' : ''}`);
    // The login goes to no other host, and never from TLS to plain text.
    const isSafe = next.hostname === url.hostname && [url.protocol, 'https:'].includes(next.protocol);
    if (isSafe && redirects < MAX_REDIRECTS) return fetchStill(next, signal, redirects + 1);
    throw new CameraError(`${answer}, and points to ${next.protocol}//${next.host}. Give that address itself.`);
  }

  const fetchInTime = (url: URL, stopping: AbortSignal): Promise<Buffer> =>
    inTime(url.host, stopping, (signal) => fetchStill(url, signal), timeout);

  /** Asks once for a larger still, if the first is small. One that is no larger is simply the next still. */
  async function largest(url: URL, bytes: Buffer, stopping: AbortSignal): Promise<{ url: URL; stills: Buffer[] }> {
    const query = largerQuery;
    largerQuery = undefined;
    if (query === undefined) return { url, stills: [bytes] };
    const width = await widthOf(bytes);
    if (width > SMALL_WIDTH) return { url, stills: [bytes] };
    const second = await fetchInTime(new URL(query, url), stopping).catch(() => undefined);
    if (second && (await widthOf(second)) > width) return { url: new URL(query, url), stills: [second] };
    return { url, stills: second ? [bytes, second] : [bytes] };
  }

  async function fetchFromAny(stopping: AbortSignal): Promise<Buffer[]> {
    const [failures, silentOrigins]: [unknown[], string[]] = [[], []];
    for (const url of urls) {
      if (silentOrigins.includes(url.origin)) continue;
      try {
        const best = await largest(url, await fetchInTime(url, stopping), stopping);
        urls = unique([best.url, ...urls.filter(({ origin }) => origin === url.origin)]);
        return best.stills;
      } catch (error) {
        // A login in the query may be refused for its spelling. Each try counts, so the next spelling waits its turn.
        if (error instanceof LoginRefused && url.searchParams.has('password'))
          urls = [...urls.filter((other) => other !== url && other.origin === url.origin), url];
        if (error instanceof Unreachable) silentOrigins.push(url.origin);
        else if (!(error instanceof WrongAddress)) throw error;
        failures.push(error);
      }
    }
    throw failures.find((error) => error instanceof WrongAddress) ?? failures[0];
  }

  return async function* (signal) {
    for (let dueMs = performance.now(); ;) {
      for (const bytes of await device.use(address, () => fetchFromAny(signal))) yield { bytes, atMs: Date.now() };
      // After a slow poll the next waits its full turn, so that a struggling camera gets no burst.
      dueMs = Math.max(dueMs + everyMs, performance.now());
      await sleep(Math.max(0, dueMs - performance.now()), undefined, { signal });
    }
  };
}
