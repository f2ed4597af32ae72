import type { Login } from '../protocols/digest/digest.js';
import { ConfigError } from '../util/errors.js';
import { takeLogin } from './addressLogin.js';
import { encodeQueryValue, LARGER_QUERIES, ONVIF_PORTS, type Preset, SNAPSHOT_PATHS } from './cameraPresets.js';
import type { CameraConfig } from './cameraSchema.js';
import { describeProblem } from './problems.js';
import { type Environment, expand } from './references.js';

/** A camera on the network. The query may hold a password, so messages show `url.host` and no more. */
export interface Address {
  /** The address, with its username and password taken out. */
  readonly url: URL;
  readonly login?: Login;
  /** For a Bearer login. */
  readonly token?: string;
  /** A query that asks for a larger still, for a camera that gives a small one without. */
  readonly largerQuery?: string;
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
  const origins = hasScheme || !preset ? [given] : originsOf(given, preset);
  const [url = given, ...alternatives] = hasOwnPath
    ? []
    : origins.flatMap((origin) => SNAPSHOT_PATHS[preset](channel, login).map((path) => new URL(path, origin)));
  return {
    url,
    login,
    token: tokenOf(camera, given, environment),
    alternatives,
    largerQuery: preset && LARGER_QUERIES[preset],
  };
}

/** Where a bare host may serve: by HTTP or else HTTPS and, for ONVIF, on the ports that makers use. */
function originsOf(given: URL, preset: Preset): URL[] {
  const ports = preset === 'onvif' && given.port === '' ? ONVIF_PORTS : [];
  return [given, ...ports.map((port) => new URL(`http://${given.hostname}:${port}`)), new URL(`https://${given.host}`)];
}

function tokenOf({ token, preset }: CameraConfig, { protocol }: URL, environment: Environment): string | undefined {
  if (token === undefined) return undefined;
  if (!protocol.startsWith('http') || preset === 'onvif')
    throw new ConfigError('A token is for an http:// or https:// snapshot address only.');
  const value = expand(token, environment)
    .trim()
    .replace(/^Bearer +/i, '');
  if (!/^[!-~]+$/.test(value)) throw new ConfigError(describeProblem('token', 'one word in ASCII', value));
  return value;
}
