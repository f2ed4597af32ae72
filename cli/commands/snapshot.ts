import { lookUp } from '../../shared/config/block.js';
import { type CameraConfig, cameraSchema } from '../../shared/config/cameraSchema.js';
import { ConfigError } from '../../shared/util/errors.js';
import { writeFileAtomically } from '../../shared/util/files.js';
import { formatBytes } from '../../shared/util/text.js';
import { Devices } from '../capture/devices.js';
import { openSource } from '../capture/openSource.js';
import { takeSnapshot } from '../capture/takeSnapshot.js';
import { loadProject, type ProjectOptions } from '../project.js';
import { printJson, terminal } from '../terminal.js';

type Overrides = Partial<Pick<CameraConfig, 'preset' | 'channel' | 'allowSelfSigned'>>;

interface Options extends ProjectOptions, Overrides {
  readonly out: string;
  readonly json?: boolean;
}

export async function run(target: string, { out, json, config, ...overrides }: Options): Promise<void> {
  const project = await loadProject({ config: target.includes('://') ? false : config });
  const camera = { ...(lookUp(project.setup.cameras, target) ?? cameraSchema.parse({ source: target })), ...overrides };
  const { source, folder } = openSource('snapshot', camera, { ...project, devices: new Devices(), log: terminal });
  if (folder !== undefined) {
    throw new ConfigError(
      'Expected an http://, https:// or rtsp:// address, a host name with --preset, or the name of a camera that has one.',
    );
  }

  const { bytes, width, height } = await takeSnapshot(source);
  await writeFileAtomically(out, bytes);
  if (json) printJson({ file: out, width, height, bytes: bytes.length });
  else console.log(`${out}: ${width} x ${height}, ${formatBytes(bytes.length)}`);
}
