import { setTimeout as sleep } from 'node:timers/promises';
import type { Address } from '../../shared/config/cameraAddress.js';
import type { CameraConfig } from '../../shared/config/cameraSchema.js';
import { askForAddresses, type MediaAddresses } from '../../shared/protocols/onvif/media.js';
import { messageOf } from '../../shared/util/errors.js';
import { MINUTE_MS, SECOND_MS } from '../../shared/util/time.js';
import { type Devices, LoginRefused } from './devices.js';
import { httpSource } from './http/httpSource.js';
import { inTime } from './http/inTime.js';
import { readText } from './http/lenientHttp.js';
import { Session } from './http/session.js';
import { rtspSource } from './rtsp/rtspSource.js';
import { CameraError, type Source, Unreachable } from './source.js';

const MAX_REPLY_BYTES = 2e6;
/** A camera that has just started may fail its first snapshots. The stream costs far more, so it is the last resort. */
const SNAPSHOTS = { tries: 3, waitMs: SECOND_MS / 2, tryAgainMs: 10 * MINUTE_MS };

/** Asks the camera where its stills are each time that it starts, and takes its stream while it serves none. */
export function onvifSource(
  address: Address,
  camera: CameraConfig,
  devices: Devices,
  warn: (text: string) => void,
): Source {
  const { login } = address;
  let services = [address.url, ...(address.alternatives ?? [])];

  async function post(session: Session, url: URL, body: string, signal: AbortSignal): Promise<string> {
    const options = {
      post: { type: 'application/soap+xml; charset=utf-8', body },
      allowSelfSigned: camera.allowSelfSigned,
      signal,
    };
    const text = await readText(await session.request(url, options), /Envelope>\s*$/, MAX_REPLY_BYTES);
    const isRefusal = /NotAuthorized|FailedAuthentication/.test(text) && !body.includes('GetSystemDateAndTime');
    if (!isRefusal) return text;
    throw login
      ? new LoginRefused(url.host)
      : new CameraError(`${url.host} asks for a login. Give a username and a password.`);
  }

  /** Makers choose their own ports, and once one has answered no other is tried. */
  async function findAddresses(stopping: AbortSignal): Promise<MediaAddresses> {
    const failures: unknown[] = [];
    for (const service of services) {
      const session = new Session(login);
      const ask = (url: URL, body: string): Promise<string> =>
        inTime(url.host, stopping, (signal) => post(session, url, body, signal), camera.timeout);
      try {
        const found = await askForAddresses(service, camera.channel, ask, login);
        if (!found) continue;
        services = [service];
        return found;
      } catch (error) {
        if (!(error instanceof Unreachable)) throw error;
        failures.push(error);
      }
    }
    if (failures.length === services.length) throw failures[0];
    return { snapshots: [] };
  }

  return async function* (stopping) {
    const {
      snapshots: [url, ...alternatives],
      stream,
    } = await devices.at(address.url).use(address, () => findAddresses(stopping));
    const snapshots = url && httpSource({ url, alternatives, login }, camera, devices.at(url));
    if (snapshots && !stream) yield* snapshots(stopping);
    if (!stream)
      throw new CameraError(
        `${address.url.host} names no picture for channel ${camera.channel} by ONVIF. Turn ONVIF on in its settings, and check the port.`,
      );

    const failure = snapshots && (await firstFailure(snapshots, stopping, SNAPSHOTS.tries));
    if (failure)
      warn(
        `Its snapshots fail, so its stream is used, which takes more processor time. They are tried again every ten minutes. ${messageOf(failure)}`,
      );
    if (!snapshots) warn('It offers no snapshots, so its stream is used, which takes more processor time.');
    if (failure ?? !snapshots) {
      let triedMs = performance.now();
      for await (const still of rtspSource({ url: stream, login }, camera, devices.at(stream))(stopping)) {
        yield still;
        if (!snapshots || failure instanceof LoginRefused || performance.now() - triedMs < SNAPSHOTS.tryAgainMs)
          continue;
        triedMs = performance.now();
        if (!(await firstFailure(snapshots, stopping, 1))) break;
      }
    }
    if (snapshots) yield* snapshots(stopping);
  };
}

/** Nothing if one of the tries gives a still. A refused login is not tried again, since that could lock the camera. */
async function firstFailure(source: Source, stopping: AbortSignal, tries: number): Promise<Error | undefined> {
  const stills = source(stopping)[Symbol.asyncIterator]();
  try {
    await stills.next();
    await stills.return?.();
    return undefined;
  } catch (error) {
    if (stopping.aborted || !(error instanceof Error)) throw error;
    if (tries === 1 || error instanceof LoginRefused) return error;
    await sleep(SNAPSHOTS.waitMs, undefined, { signal: stopping });
    return firstFailure(source, stopping, tries - 1);
  }
}
