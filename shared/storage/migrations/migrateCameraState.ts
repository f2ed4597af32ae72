import { cameraStateSchema } from '../formats.js';
import { cameraStateSchema1, fromVersion1 } from './version1.js';
import { cameraStateSchema2, fromVersion2 } from './version2.js';
import { cameraStateSchema3, fromVersion3 } from './version3.js';

/** Brings a camera's stored JSON up to the present version. Anything that is no earlier version is passed on as it is. */
export function migrateCameraState(json: unknown): unknown {
  const version = typeof json === 'object' && json !== null && 'version' in json ? json.version : undefined;
  const first = version === 1 ? cameraStateSchema1.safeParse(json).data : undefined;
  const second = version === 2 ? cameraStateSchema2.safeParse(json).data : first && fromVersion1(first);
  const third = version === 3 ? cameraStateSchema3.safeParse(json).data : second && fromVersion2(second);
  return third ? cameraStateSchema.encode(fromVersion3(third)) : json;
}
