import pluralize from 'pluralize';
import { readVariable } from '../../shared/config/references.js';
import { camerasWithSource } from '../capture/agent.js';
import { Devices } from '../capture/devices.js';
import { scanFolder } from '../capture/folder/folderSource.js';
import { openSource } from '../capture/openSource.js';
import { takeSnapshot } from '../capture/takeSnapshot.js';
import { checkUploadKey, UPLOAD_URL } from '../findInbox.js';
import type { Project } from '../project.js';
import { terminal } from '../terminal.js';
import type { Check } from './check.js';

/** What the capture agent needs. */
export function cameraChecks(project: Project): Check[] {
  const site = { ...project, devices: new Devices(), log: terminal };
  const cameras = camerasWithSource(project.setup).map(([name, camera]) => ({
    name: `camera ${name}`,
    async run() {
      const { source, folder } = openSource(name, camera, site);
      if (folder) return `${folder} holds ${pluralize('picture', (await scanFolder(folder)).length, true)}.`;
      const startedMs = performance.now();
      const { width, height } = await takeSnapshot(source);
      return `It gave a ${width} x ${height} still in ${Math.round(performance.now() - startedMs)} ms.`;
    },
  }));
  const hasKey = readVariable(project.environment, UPLOAD_URL) !== undefined;
  return [...cameras, ...(hasKey ? [{ name: 'upload key', run: () => checkUploadKey(project.environment) }] : [])];
}
