import { listOf } from '../../util/text.js';
import { formatDuration } from '../../util/time.js';
import { takeLogin } from '../addressLogin.js';
import { type CameraConfig, isPolled } from '../cameraSchema.js';
import { hasReferences } from '../references.js';

export const either = (names: readonly string[]): string => listOf(names, 'disjunction');

export const describeLimit = (limit: number, what: string): string =>
  limit === Infinity ? `no limit on ${what} a day` : `at most ${limit} ${what} a day`;

export const describeNotice = (afterMs: number, condition: string): string =>
  afterMs === Infinity ? `no notice when ${condition}` : `a notice when ${condition} for ${formatDuration(afterMs)}`;

/** The rest of an address may be its password. */
export const hostIn = (address: string): string =>
  URL.parse(takeLogin(address).rest)?.host ??
  (hasReferences(address) ? 'an address from the environment' : 'its address');

/** One line for where it alerts, and one for everything else that it sets. */
export function describeCamera(name: string, camera: CameraConfig): string[] {
  const { zones, only, ignore, push, rotate, detail, dailyLimit, dailyUploads, silentAfter, blindAfter } = camera;
  const places = [only && `only in ${either(only)}`, ignore && `never in ${either(ignore)}`].filter(
    (part) => part !== undefined,
  );
  const parts = [
    ...describeSource(camera),
    push && `pushes as ${push.username ?? name}${push.match === undefined ? '' : ` what matches ${push.match}`}`,
    camera.onlyOnChange
      ? camera.heartbeat && `a heartbeat every ${formatDuration(camera.heartbeat)}`
      : 'every still is uploaded',
    dailyUploads && describeLimit(dailyUploads, 'uploads') + (push ? ' besides the pictures that it pushes' : ''),
    rotate > 0 && `turned by ${rotate} degrees`,
    detail && `${detail} detail`,
    dailyLimit && describeLimit(dailyLimit, 'alerts'),
    silentAfter && describeNotice(silentAfter, 'silent'),
    blindAfter && describeNotice(blindAfter, 'blind'),
    ...[...zones].map(([zone, corners]) => `the zone ${zone} with ${corners.length} corners`),
  ];
  return [
    `Camera ${name}: ${parts.filter(Boolean).join(', ')}`,
    ...(places.length > 0 ? [`${name}: alerts ${listOf(places)}`] : []),
  ];
}

function describeSource(camera: CameraConfig): unknown[] {
  const { source, preset, channel, every, timeout, username, password, token, clips, allowSelfSigned, push } = camera;
  if (source === undefined) return [!push && 'uploads by itself'];
  if (!isPolled(camera))
    return [source.includes('@') ? 'a watched folder' : `the watched folder ${source}`, clips && 'with its clips'];
  return [
    `a still every ${every < 1000 ? `${every} ms` : formatDuration(every)} from ${hostIn(source.includes('://') || !preset ? source : `http://${source}`)}`,
    preset && `as ${preset}`,
    channel > 1 && `channel ${channel}`,
    (username ?? password) && 'with a login',
    token && 'with a token',
    timeout && `waiting ${formatDuration(timeout)} for it`,
    allowSelfSigned && 'accepting its own certificate',
  ];
}
