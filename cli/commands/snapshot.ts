import type { Command } from 'commander';
import { PRESETS } from '../../shared/config/cameraPresets.js';
import { type CameraConfig, cameraSchema } from '../../shared/config/cameraSchema.js';
import { expand } from '../../shared/config/references.js';
import { sniffFormat } from '../../shared/picture/format.js';
import { canNameFolder, toTimestamp } from '../../shared/storage/names.js';
import { ConfigError } from '../../shared/util/errors.js';
import { writeFileAtomically } from '../../shared/util/files.js';
import { lookUp } from '../../shared/util/names.js';
import { formatBytes } from '../../shared/util/text.js';
import { loadProject, type ProjectOptions } from '../loadProject.js';
import { configOption, jsonOption, readWith } from '../options.js';
import { printJson, terminal } from '../terminal.js';

type Overrides = Partial<Pick<CameraConfig, 'preset' | 'channel' | 'allowSelfSigned'>>;

interface Options extends ProjectOptions, Overrides {
  readonly out?: string;
  readonly json?: boolean;
}

export function addSnapshot(program: Command): void {
  const { preset, channel } = cameraSchema.shape;
  program
    .command('snapshot')
    .description('save one still from a camera')
    .argument('<url|camera>', 'an HTTP or RTSP address, with any login in it, or a camera in the configuration')
    .option('--out <file>', 'where to save it (default: a new file named after the camera and the time)')
    .option('--preset <make>', `for an address that is only a host: ${PRESETS.join(', ')}`, readWith(preset))
    .option('--channel <n>', "a recorder's channel, with --preset (default: 1)", readWith(channel))
    .option('--allow-self-signed', "accept the camera's own TLS certificate")
    .addOption(configOption())
    .addOption(jsonOption())
    .action(snapshot);
}

async function snapshot(target: string, { out: chosen, json, config, ...overrides }: Options): Promise<void> {
  const { Devices } = await import('../../agent/sources/devices.js');
  const { openSource } = await import('../../agent/sources/openSource.js');
  const { takeSnapshot } = await import('../../agent/sources/takeSnapshot.js');
  const project = await loadProject({ config: target.includes('://') ? false : config });
  const known = lookUp(project.setup.cameras, target);
  // Only so that an unset name is blamed on the command, and not on the file.
  if (!known) expand(target, project.environment, { place: 'The address' });
  const camera = { ...(known ?? cameraSchema.parse({ source: target })), ...overrides };
  const { source, folder } = openSource('snapshot', camera, { ...project, devices: new Devices(), log: terminal });
  if (folder !== undefined) {
    throw new ConfigError(
      'Expected an http://, https:// or rtsp:// address, a host name with a preset, or the name of a camera that has one.',
    );
  }

  const { bytes, width, height } = await takeSnapshot(source, camera.rotate);
  const stem = known && canNameFolder(target) ? target : 'snapshot';
  const out = chosen ?? `${stem}-${toTimestamp(Date.now())}.${sniffFormat(bytes)?.replace('jpeg', 'jpg') ?? 'jpg'}`;
  await writeFileAtomically(out, bytes);
  if (json) printJson({ file: out, width, height, bytes: bytes.length });
  else console.log(`${out}: ${width} x ${height}, ${formatBytes(bytes.length)}`);
}
