import type { Command } from 'commander';
import { hasReferences } from '../../shared/config/references.js';
import { ConfigError } from '../../shared/util/errors.js';
import { findStorage, type StorageOptions } from '../findStorage.js';
import { checkModelFits } from '../loadModel.js';
import { loadProjectWithWarnings, type ProjectOptions } from '../loadProject.js';
import { addStorageOptions, configOption } from '../options.js';
import { terminal } from '../terminal.js';

export function addConfigPush(config: Command): void {
  addStorageOptions(config.command('push'))
    .description('check it, and upload it with its model for the running functions')
    .option('--force', 'discard changes that were made on the review page')
    .addOption(configOption())
    .action(pushConfig);
}

export async function pushConfig(
  options: ProjectOptions & StorageOptions & { readonly force?: boolean },
): Promise<void> {
  const project = await loadProjectWithWarnings(options);
  if (!project.yaml) throw new ConfigError(`There is no ${project.configPath} here. "watchpost init" writes one.`);
  await checkModelFits(project);

  for (const [name, { source = '', password, push }] of project.setup.cameras) {
    const secret = password ?? push?.password ?? /:\/\/[^/:]*:(.*)@/.exec(source)?.[1];
    if (secret !== undefined && !hasReferences(secret)) {
      terminal.warn(
        `Warning: the password of camera "${name}" is uploaded with the file. Write \${NAME} to keep it on site.`,
      );
    }
  }
  const { Store } = await import('../../shared/storage/store.js');
  const { pushProject } = await import('../pushProject.js');
  const storage = await findStorage(project.environment, options);
  await pushProject(project, new Store(storage), options);
  console.log(`${project.configPath} is on ${storage.name}. It takes effect within 10 s.`);
}
