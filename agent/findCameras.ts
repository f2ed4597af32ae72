import { stringify } from 'yaml';
import { SNAPSHOT_PATHS } from '../shared/config/cameraPresets.js';
import { discover } from '../shared/protocols/onvif/discovery.js';
import { unique } from '../shared/util/lists.js';
import { oneLine } from '../shared/util/text.js';

export interface FoundCamera {
  /** Fit for watchpost.yaml, and unlike the others. */
  readonly name: string;
  readonly source: string;
  readonly description: string;
}

export async function findCameras(waitMs: number): Promise<FoundCamera[]> {
  const cameras: FoundCamera[] = [];
  for (const { url, name = '', model } of await discover(waitMs)) {
    const stem =
      name
        .toLowerCase()
        .match(/[a-z\d]+/g)
        ?.join('-')
        .slice(0, 30) ?? 'camera';
    let free = stem;
    for (let number = 2; cameras.some((other) => other.name === free); number++) free = `${stem}-${number}`;
    const isUsual = url.protocol === 'http:' && SNAPSHOT_PATHS.onvif(1).includes(url.pathname);
    cameras.push({
      name: free,
      source: isUsual ? url.host : url.origin + url.pathname,
      description: oneLine(unique([name, model]).join(' '), 80),
    });
  }
  return cameras;
}

/** The setting in which a camera's password is kept out of watchpost.yaml. */
export const passwordSettingOf = (camera: string): string =>
  `${camera
    .toUpperCase()
    .replace(/\W+/g, '_')
    .replace(/^(?=\d|_|$)/, 'CAMERA_')}_PASSWORD`.replace(/_+/g, '_');

export function toYaml(cameras: readonly FoundCamera[]): string {
  const entries = cameras.map(({ name, source, description }) => {
    const settings = { source, preset: 'onvif', username: 'admin', password: `\${${passwordSettingOf(name)}}` };
    return `${description && `# ${description}\n`}${stringify({ [name]: settings })}`.trimEnd().replace(/^/gm, '  ');
  });
  return ['cameras:', ...entries].join('\n');
}
