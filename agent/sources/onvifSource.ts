import type { Address } from '../../shared/config/cameraAddress.js';
import type { CameraConfig } from '../../shared/config/cameraSchema.js';
import { askForAddresses } from '../../shared/protocols/onvif/media.js';
import { type Devices, LoginRefused } from './devices.js';
import { httpSource } from './http/httpSource.js';
import { inTime } from './http/inTime.js';
import { readText } from './http/lenientHttp.js';
import { Session } from './http/session.js';
import { rtspSource } from './rtsp/rtspSource.js';
import { CameraError, type Source } from './source.js';

const MAX_REPLY_BYTES = 2e6;

/** Asks the camera where its stills are each time that it starts, and takes its stream if it serves none. */
export function onvifSource(address: Address, camera: CameraConfig, devices: Devices): Source {
  const { url: service, login } = address;
  const { host } = service;
  const session = new Session(login);

  async function post(url: URL, body: string, signal: AbortSignal): Promise<string> {
    const options = {
      post: { type: 'application/soap+xml; charset=utf-8', body },
      allowSelfSigned: camera.allowSelfSigned,
      signal,
    };
    const text = await readText(await session.request(url, options), /Envelope>\s*$/, MAX_REPLY_BYTES);
    const isRefusal = /NotAuthorized|FailedAuthentication/.test(text) && !body.includes('GetSystemDateAndTime');
    if (!isRefusal) return text;
    throw login ? new LoginRefused(host) : new CameraError(`${host} asks for a login. Give a username and a password.`);
  }

  return async function* (stopping) {
    const { snapshot, stream } = await devices
      .at(service)
      .use(address, () =>
        askForAddresses(
          service,
          camera.channel,
          (url, body) => inTime(host, stopping, (signal) => post(url, body, signal), camera.timeout),
          login,
        ),
      );
    if (snapshot) {
      let hasGiven = false;
      try {
        for await (const still of httpSource({ url: snapshot, login }, camera, devices.at(snapshot))(stopping)) {
          hasGiven = true;
          yield still;
        }
      } catch (error) {
        if (hasGiven || !stream || stopping.aborted) throw error;
      }
    }
    if (stream) yield* rtspSource({ url: stream, login }, camera, devices.at(stream))(stopping);
    throw new CameraError(
      `${host} names no picture for channel ${camera.channel} by ONVIF. Turn ONVIF on in its settings, and check the port.`,
    );
  };
}
