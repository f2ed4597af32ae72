// Cameras from which the agent would get no stills.
import { messageOf } from '../../util/errors.js';
import { resolveSource } from '../cameraAddress.js';
import type { CameraConfig } from '../cameraSchema.js';
import type { Config } from '../configSchema.js';
import { referencesIn } from '../references.js';
import type { Problem } from '../yaml.js';

/** An IP address, a name with a port or a name on the local network, before any path. */
const HOST = /^(\d+(\.\d+){3}(:\d+)?|[\w.-]{2,}:\d+|[\w.-]+\.(local|lan|home|home\.arpa|internal))(\/|$)/i;

export const findSourceDoubts = ({ cameras }: Config): Problem[] =>
  [...cameras].flatMap(([name, camera]) => {
    const text = doubtOfSource(camera);
    return text ? [{ path: ['cameras', name], text }] : [];
  });

function doubtOfSource(camera: CameraConfig): string | undefined {
  const { source, preset, username, password, token } = camera;
  if (source === undefined) return preset && 'it has a preset but no source, so no stills are taken.';
  // A ${NAME} may be set only on site. A digit can stand in for any part of an address.
  const standIns = Object.fromEntries(
    referencesIn([source, username, password, token].join(' ')).map((name) => [name, '1']),
  );
  try {
    if (typeof resolveSource(camera, standIns) !== 'string') return undefined;
  } catch (error) {
    return `no stills can be taken. ${messageOf(error)}`;
  }
  const hasLogin = (username ?? password) !== undefined && !source.trim().startsWith('${');
  return HOST.test(source.trim()) || hasLogin
    ? 'its source is read as a folder. For a camera, add a preset such as "preset: onvif", or start with http:// or rtsp://.'
    : undefined;
}
