import type { Command } from 'commander';
import { CONFIG_FILE_NAME } from '../../shared/config/fileNames.js';
import { ConfigError } from '../../shared/util/errors.js';
import { findStorage, type StorageOptions } from '../findStorage.js';
import { loadEnvironment } from '../loadProject.js';
import { addStorageOptions, configOption } from '../options.js';
import { pullConfig } from '../pageEdits.js';
import { terminal } from '../terminal.js';

export function addConfigPull(config: Command): void {
  addStorageOptions(config.command('pull'))
    .description('fetch the one in use, with any changes from the review page')
    .addOption(configOption())
    .action(pull);
}

async function pull(options: StorageOptions & { readonly config?: string; readonly data: string }): Promise<void> {
  const { Store } = await import('../../shared/storage/store.js');
  const { config: path = CONFIG_FILE_NAME, data } = options;
  const storage = await findStorage(await loadEnvironment(options), options);
  const stored = await new Store(storage).config.readCurrent();
  if (!stored?.value.length) throw new ConfigError(`${storage.name} holds no configuration, so the defaults apply.`);
  const backup = await pullConfig(stored, path, data);
  if (backup) terminal.warn(`${path} had changes of its own. It is kept as ${backup}.`);
  console.log(`${path} is now what ${storage.name} holds.`);
}
