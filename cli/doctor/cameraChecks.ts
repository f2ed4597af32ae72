import pluralize from 'pluralize';
import { Devices } from '../../agent/sources/devices.js';
import { scanFolder } from '../../agent/sources/folder/scanFolder.js';
import { openSource } from '../../agent/sources/openSource.js';
import { takeSnapshot } from '../../agent/sources/takeSnapshot.js';
import { type CameraConfig, camerasWithSource } from '../../shared/config/cameraSchema.js';
import type { Project } from '../../shared/config/project.js';
import { type Environment, expand, readVariable } from '../../shared/config/references.js';
import { explainStorageError } from '../../shared/storage/errors.js';
import { promised } from '../../shared/util/promised.js';
import { openByKey, UPLOAD_URL } from '../findInbox.js';
import { terminal } from '../terminal.js';
import type { Check } from './check.js';

/** Checks what the capture agent needs: each camera, and the upload key. */
export function cameraChecks(project: Project): Check[] {
  const site = { ...project, devices: new Devices(), log: terminal };
  const cameras = camerasWithSource(project.setup.cameras).map(([name, camera]) => ({
    name: `camera ${name}`,
    async run() {
      const { source, folder } = openSource(name, camera, site);
      if (folder) return `${folder} holds ${pluralize('picture', (await scanFolder(folder)).length, true)}.`;
      const startedMs = performance.now();
      const { width, height } = await takeSnapshot(source);
      return `It gave a ${width} x ${height} still in ${Math.round(performance.now() - startedMs)} ms.`;
    },
  }));
  const pushing = [...project.setup.cameras].flatMap(([name, { push }]) =>
    push ? [{ name: `camera ${name}`, run: () => promised(() => checkPushLogin(push, project.environment)) }] : [],
  );
  const key = readVariable(project.environment, UPLOAD_URL);
  return [
    ...cameras,
    ...pushing,
    ...(key === undefined ? [] : [{ name: 'upload key', run: () => checkUploadKey(key) }]),
  ];
}

function checkPushLogin(
  { username = '', password }: NonNullable<CameraConfig['push']>,
  environment: Environment,
): string {
  for (const text of [username, password]) expand(text, environment);
  return 'Its login is set. It sends by itself, so it cannot be tried from here.';
}

/** Stages a block and never commits it, which proves the right to write and triggers nothing. */
async function checkUploadKey(key: string): Promise<string> {
  const inbox = await openByKey(key);
  await inbox
    .getBlockBlobClient('.watchpost-doctor')
    .stageBlock('AAAA', 'x', 1)
    .catch((error: unknown) => {
      throw new Error(explainStorageError(error));
    });
  return `It can write to the inbox of ${inbox.accountName}.`;
}
