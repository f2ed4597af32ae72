import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import pluralize from 'pluralize';
import type { Destination } from '../../agent/destinations.js';
import { keepMemoryLow } from '../../agent/keepMemoryLow.js';
import { DEFAULT_DAILY_UPLOADS } from '../../agent/quota.js';
import type { NamedStill } from '../../agent/spool/entry.js';
import { DEFAULT_NAME_TEMPLATE, nameTemplate } from '../../agent/stillNames.js';
import { type CameraConfig, camerasWithSource } from '../../shared/config/cameraSchema.js';
import { sizeInBytes, list, name } from '../../shared/config/fields.js';
import type { Project } from '../../shared/config/project.js';
import { cameraOf, CONNECTION } from '../../shared/storage/names.js';
import { ConfigError } from '../../shared/util/errors.js';
import { isSameName } from '../../shared/util/names.js';
import { suggest } from '../../shared/util/text.js';
import { findInbox, UPLOAD_URL } from '../findInbox.js';
import { loadProjectWithWarnings, type ProjectOptions } from '../loadProject.js';
import { configOption, dataOption, folderToWrite, jsonOption, readWith } from '../options.js';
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

export function addCapture(program: Command): void {
  program
    .command('capture')
    .description('take stills from the cameras on this site, and upload those that show a change')
    .option(
      '--camera <a,b>',
      'only these cameras (default: every one with a source, or that pushes)',
      readWith(list(name)),
    )
    .option('--out <dir>', 'save stills here, and upload nothing', readWith(folderToWrite))
    .option('--name <template>', 'also takes {date} and {time}', readWith(nameTemplate), DEFAULT_NAME_TEMPLATE)
    .option('--spool <dir>', 'where stills wait for their upload (default: spool, in the data folder)')
    .addOption(
      new Option('--spool-limit <size>', 'past this, the oldest are dropped')
        .argParser(readWith(sizeInBytes))
        .default(1e9, '1GB'),
    )
    .addOption(dataOption())
    .addOption(configOption())
    .addOption(jsonOption())
    .hook('preAction', () => keepMemoryLow())
    .action(capture);
}

async function capture(options: Options): Promise<void> {
  const { openCamera, startAgent } = await import('../../agent/agent.js');
  const { startListening } = await import('../../agent/push/startListening.js');
  const { Devices } = await import('../../agent/sources/devices.js');
  const project = await loadProjectWithWarnings(options);
  const stateFolder = resolve(options.spool ?? join(options.data, 'spool'));
  const site = { ...project, devices: new Devices(), log: terminal, stateFolder };
  const { setup, environment } = project;
  const chosen = new Map(chooseCameras(project, options.camera));
  // Only an upload key or a storage account of the user's own leads to a bill.
  const isBilled =
    !options.out &&
    [UPLOAD_URL, CONNECTION, `${CONNECTION}__blobServiceUri`].some((key) =>
      /https?:|AccountName/i.test(environment[key] ?? ''),
    );
  const defaultUploads = isBilled ? DEFAULT_DAILY_UPLOADS : Infinity;
  const polled = camerasWithSource(chosen).map(([name, config]) =>
    openCamera(name, config, setup, site, defaultUploads),
  );
  const destination = await openDestination(project, stateFolder, options);
  const agentOptions = { destination, timezone: setup.timezone, log: terminal, nameTemplate: options.name };

  const interrupted = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  try {
    const stops = [
      await startListening(chosen, { ...site, defaultUploads }, agentOptions),
      startAgent(polled, agentOptions),
    ];
    terminal.info(`Capturing from ${pluralize('camera', chosen.size, true)}. Stop with Ctrl+C.`);
    await interrupted;
    await Promise.all(stops.map((stop) => stop()));
  } finally {
    await destination.stop();
  }
}

function chooseCameras({ setup, configPath }: Project, wanted?: readonly string[]): [string, CameraConfig][] {
  const all = [...setup.cameras].filter(([, { source, push }]) => source ?? push);
  if (all.length === 0)
    throw new ConfigError(`No camera in ${configPath} has a source or "push". "watchpost init" shows how.`);
  const names = all.map(([name]) => name);
  const unknown = wanted?.find((name) => !names.some((other) => isSameName(name, other)));
  if (unknown !== undefined) {
    throw new ConfigError(`--camera: there is no camera "${unknown}" with a source. ${suggest(unknown, names)}`);
  }
  return all.filter(([name]) => wanted?.some((other) => isSameName(name, other)) ?? true);
}

async function openDestination({ environment }: Project, spoolFolder: string, options: Options): Promise<Destination> {
  const { toFolder, toInbox } = await import('../../agent/destinations.js');
  const { Spool } = await import('../../agent/spool/spool.js');
  const announce = ({ name, atMs, bytes }: NamedStill): void =>
    options.json ? printJson({ name, capturedAt: new Date(atMs), bytes: bytes.length }) : console.log(name);
  if (options.out !== undefined) return toFolder(options.out, announce);
  if (cameraOf(options.name) !== '{camera}') {
    throw new ConfigError('--name: in the inbox the first folder is the camera, so it must start with "{camera}/".');
  }
  const { inbox } = await findInbox(environment, options);
  return toInbox(inbox, await Spool.open(spoolFolder, options.spoolLimit, terminal), terminal, announce);
}
