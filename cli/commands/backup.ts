import { dirname, join, relative, resolve, sep } from 'node:path';
import type { Command } from 'commander';
import { CONFIG_FILE_NAME, ENV_FILE, LOCAL_SETTINGS } from '../../shared/config/fileNames.js';
import { ConfigError } from '../../shared/util/errors.js';
import { readFileIfPresent, replaceFile, writeFileAtomically } from '../../shared/util/files.js';
import { loadProject } from '../loadProject.js';
import { configOption, dataOption } from '../options.js';
import { terminal } from '../terminal.js';

interface Options {
  readonly data: string;
  readonly config?: string;
}

/** The role of a model or its labels: this, and then its path from the configuration's folder. */
const BESIDE_CONFIG = 'beside/';

export function addBackup(program: Command): void {
  const add = (name: string): Command =>
    program.command(name).argument('<file>').addOption(dataOption()).addOption(configOption());
  add('backup')
    .description('save the history and the configuration of "run" in one file, even while it runs')
    .action(backup);
  add('restore').description('put a backup in place, and keep what was there').action(restore);
}

const pathsByRole = ({ data, config = CONFIG_FILE_NAME }: Options): Map<string, string> =>
  new Map([
    ['config', config],
    ['env', ENV_FILE],
    ['settings', LOCAL_SETTINGS],
    ['access-key', join(data, 'access-key')],
  ]);

/** Nothing for a path that leaves the folder. */
function pathWithin(folder: string, path: string): string | undefined {
  const whole = resolve(folder, path);
  return whole.startsWith(join(resolve(folder), sep)) ? relative(folder, whole) : undefined;
}

async function backup(file: string, options: Options): Promise<void> {
  const [{ writeBackup }, { DATABASE_FILE }, { isModelFile }] = await Promise.all([
    import('../../home/backup.js'),
    import('../../home/storage/embeddedStorage.js'),
    import('../../shared/vision/catalogue/catalogue.js'),
  ]);
  const paths = pathsByRole(options);
  const folder = dirname(options.config ?? CONFIG_FILE_NAME);
  // A mistake in the configuration must not stop a backup.
  const project = await loadProject(options).catch(() => undefined);
  for (const path of project
    ? [isModelFile(project.setup.model) && project.setup.model, project.setup.modelOptions.labelsFile]
    : []) {
    const within = path && pathWithin(folder, resolve(path));
    if (path && within) paths.set(BESIDE_CONFIG + within.replaceAll(sep, '/'), path);
    else if (path) terminal.warn(`${path} lies outside ${resolve(folder)}, so it is not in the backup.`);
  }
  const files = await Promise.all(
    [...paths].map(async ([role, path]) => ({ role, bytes: await readFileIfPresent(path) })),
  );
  await writeBackup(
    join(options.data, DATABASE_FILE),
    files.flatMap(({ role, bytes }) => (bytes ? { role, bytes } : [])),
    file,
  );
  console.log(`The backup is in ${file}. It holds your pictures, passwords and access key, so keep it private.`);
}

async function restore(file: string, options: Options): Promise<void> {
  const [{ asidePathOf, readBackup, restoreDatabase }, { DATABASE_FILE }, { claimDataFolder }] = await Promise.all([
    import('../../home/backup.js'),
    import('../../home/storage/embeddedStorage.js'),
    import('../../local/claimDataFolder.js'),
  ]);
  const folder = dirname(options.config ?? CONFIG_FILE_NAME);
  const files = (await readBackup(file)).map(({ role, bytes }) => {
    const within = role.startsWith(BESIDE_CONFIG) && pathWithin(folder, role.slice(BESIDE_CONFIG.length));
    const path = within ? join(folder, within) : pathsByRole(options).get(role);
    if (path === undefined) throw new ConfigError(`${file} holds a file that no backup has. Nothing was changed.`);
    return { path, bytes };
  });

  const claim = await claimDataFolder(resolve(options.data));
  try {
    const aside = await restoreDatabase(file, join(options.data, DATABASE_FILE));
    if (aside) terminal.warn(`The history that was here is kept as ${aside}.`);
    for (const { path, bytes } of files) {
      const before = await readFileIfPresent(path);
      if (before?.equals(bytes)) continue;
      if (before) {
        const kept = asidePathOf(path);
        await writeFileAtomically(kept, before, 0o600);
        terminal.warn(`${path} was different, and is kept as ${kept}.`);
      }
      await replaceFile(path, bytes);
    }
  } finally {
    await claim.release();
  }
  console.log('Restored. Start it with "watchpost run".');
}
