import { dirname, join, resolve } from 'node:path';
import { resolveSource } from '../../shared/config/cameraAddress.js';
import type { CameraConfig } from '../../shared/config/cameraSchema.js';
import type { Project } from '../../shared/config/project.js';
import { shortHash } from '../../shared/util/hash.js';
import type { Log } from '../../shared/util/log.js';
import { newStillsOf } from '../clips/newStills.js';
import { Remarks } from '../remarks.js';
import type { Devices } from './devices.js';
import { folderSource } from './folder/folderSource.js';
import { httpSource } from './http/httpSource.js';
import { onvifSource } from './onvifSource.js';
import { rtspSource } from './rtsp/rtspSource.js';
import type { Source } from './source.js';

export interface Site extends Pick<Project, 'environment' | 'configPath'> {
  readonly devices: Devices;
  readonly log: Log;
  /** Where to keep what must outlast a restart. Default: nowhere. */
  readonly stateFolder?: string;
}

/** Throws a ConfigError for what no retry can mend. Nothing is contacted yet. */
export function openSource(name: string, camera: CameraConfig, site: Site): { source: Source; folder?: string } {
  const { environment, configPath, devices, log, stateFolder } = site;
  const address = resolveSource(camera, environment);
  if (typeof address === 'string') {
    const folder = resolve(dirname(configPath), address);
    const bookmarkPath = stateFolder && join(stateFolder, `bookmark-${shortHash(name, folder)}.json`);
    const readClip = camera.clips ? newStillsOf(name, log, stateFolder) : undefined;
    return { source: folderSource(folder, { everyMs: camera.every, readClip, log, bookmarkPath }), folder };
  }
  const remarks = new Remarks(log);
  if (camera.preset === 'onvif')
    return { source: onvifSource(address, camera, devices, (text) => remarks.say(`Camera ${name}`, text)) };
  const device = devices.at(address.url);
  const isRtsp = address.url.protocol.startsWith('rtsp');
  return { source: isRtsp ? rtspSource(address, camera, device) : httpSource(address, camera, device) };
}
