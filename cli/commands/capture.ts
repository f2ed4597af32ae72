import { once } from 'node:events';
import { join, resolve } from 'node:path';
import pluralize from 'pluralize';
import { isSameName } from '../../shared/config/block.js';
import { cameraOf } from '../../shared/storage/names.js';
import { ConfigError } from '../../shared/util/errors.js';
import { suggest } from '../../shared/util/text.js';
import { camerasWithSource, openCamera, startAgent } from '../capture/agent.js';
import { type Destination, toFolder, toInbox } from '../capture/destinations.js';
import { Devices } from '../capture/devices.js';
import type { NamedStill } from '../capture/spool/entry.js';
import { Spool } from '../capture/spool/spool.js';
import { findInbox } from '../findInbox.js';
import { loadProject, type Project, type ProjectOptions } from '../project.js';
import { printJson, terminal } from '../terminal.js';

interface Options extends ProjectOptions {
  readonly camera?: string[];
  readonly out?: string;
  readonly name: string;
  readonly data: string;
  readonly spool?: string;
  readonly spoolLimit: number;
  readonly json?: boolean;
}

export async function run(options: Options): Promise<void> {
  const project = await loadProject(options);
  const stateFolder = resolve(options.spool ?? join(options.data, 'spool'));
  const site = { ...project, devices: new Devices(), log: terminal, stateFolder };
  const cameras = choose(project, options.camera).map(([name, config]) =>
    openCamera(name, config, project.setup, site),
  );
  const destination = await openDestination(project, stateFolder, options);

  const interrupted = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  const { timezone } = project.setup;
  const stop = startAgent(cameras, { destination, timezone, log: terminal, nameTemplate: options.name });
  terminal.info(`Capturing from ${pluralize('camera', cameras.length, true)}. Stop with Ctrl+C.`);
  await interrupted;
  await stop();
  await destination.stop();
}

function choose({ setup, configPath }: Project, wanted?: readonly string[]): ReturnType<typeof camerasWithSource> {
  const all = camerasWithSource(setup);
  if (all.length === 0) throw new ConfigError(`No camera in ${configPath} has a source. "watchpost init" shows how.`);
  const names = all.map(([name]) => name);
  const unknown = wanted?.find((name) => !names.some((other) => isSameName(name, other)));
  if (unknown !== undefined) {
    throw new ConfigError(`--camera: there is no camera "${unknown}" with a source. ${suggest(unknown, names)}`);
  }
  return all.filter(([name]) => wanted?.some((other) => isSameName(name, other)) ?? true);
}

async function openDestination({ environment }: Project, spoolFolder: string, options: Options): Promise<Destination> {
  const announce = ({ name, atMs, bytes }: NamedStill): void =>
    options.json ? printJson({ name, capturedAt: new Date(atMs), bytes: bytes.length }) : console.log(name);
  if (options.out !== undefined) return toFolder(options.out, announce);
  if (cameraOf(options.name) !== '{camera}') {
    throw new ConfigError('--name: in the inbox the first folder is the camera, so it must start with "{camera}/".');
  }
  const inbox = await findInbox(environment, options);
  return toInbox(inbox, await Spool.open(spoolFolder, options.spoolLimit, terminal), terminal, announce);
}
