import type { Login } from '../protocols/digest/digest.js';
import { ConfigError } from '../util/errors.js';
import { takeLogin } from './addressLogin.js';
import { encodeQueryValue, SNAPSHOT_PATHS } from './cameraPresets.js';
import type { CameraConfig } from './cameraSchema.js';
import { describeProblem } from './problems.js';
import { type Environment, expand } from './references.js';

/** A camera on the network. The query may hold a password, so messages show `url.host` and no more. */
export interface Address {
  /** The address, with its username and password taken out. */
  readonly url: URL;
  readonly login?: Login;
  /** Where else a camera of its make may serve the same still. */
  readonly alternatives?: readonly URL[];
}

const WANTED = 'an http://, https:// or rtsp:// address, a host name with a preset, or a folder';

/** Returns a path for a folder. */
export function resolveSource(camera: CameraConfig, environment: Environment): Address | string {
  const { source = '', preset, channel } = camera;
  // Inside an address, a reference after ":" or "=" is a password, whose punctuation must not count.
  const encodeSecrets = (value: string, before: string): string =>
    /:\/\/.*=$/.test(before) && before.includes('?')
      ? encodeQueryValue(value)
      : /:\/\/.*[:=]$/.test(before)
        ? encodeURIComponent(value)
        : value;
  const text = expand(source, environment, { escape: encodeSecrets }).trim();
  const hasScheme = /^[a-z]{2,}:\/\//i.test(text);
  if (!hasScheme && !preset && !/^[^/\\]+:.*@/.test(text)) return text;

  const { rest, login: inAddress } = takeLogin(hasScheme || !preset ? text : `http://${text}`);
  if (!(preset ? /^https?:/i : /^(http|rtsp)s?:/i).test(rest) || !URL.canParse(rest)) {
    throw new ConfigError(describeProblem('source', preset ? "the camera's host name" : WANTED, text));
  }
  const [username, password] = [camera.username, camera.password].map((value) => value && expand(value, environment));
  const name = username ?? inAddress?.username;
  const login = name === undefined ? undefined : { username: name, password: password ?? inAddress?.password ?? '' };
  if (password !== undefined && !login) throw new ConfigError('There is a password but no username.');
  const given = new URL(rest);
  // Discovery may have named another path for ONVIF.
  const hasOwnPath = !preset || (preset === 'onvif' && given.pathname !== '/');
  const [url = given, ...alternatives] = hasOwnPath
    ? []
    : SNAPSHOT_PATHS[preset](channel, login).map((path) => new URL(path, given));
  return { url, login, alternatives };
}
