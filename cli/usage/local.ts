import type { Command } from 'commander';
import { lazily } from './lazily.js';
import {
  azureOption,
  cameraName,
  configOption,
  dataOption,
  folderToWrite,
  jsonOption,
  modelOption,
  portOption,
  readWith,
} from './options.js';

export function addLocalCommands(program: Command): void {
  program
    .command('demo')
    .description('take pictures through the local stack, and save the emails they cause')
    .argument('[image...]', 'pictures to upload (default: a sample scene)')
    .option(
      '--out <dir>',
      'where to save N.json and N.html for each email (default: .watchpost/demo)',
      readWith(folderToWrite),
    )
    .option(
      '--camera <name>',
      'upload them all as this camera (default: each is a camera of its own)',
      readWith(cameraName),
    )
    .option('--config <file>', 'the configuration (default: none)')
    .addOption(modelOption())
    .addOption(jsonOption())
    .action(lazily(() => import('../commands/demo.js'), 'run'));

  program
    .command('dev')
    .description('keep the local stack running: storage, functions, an inbox and a drop folder')
    .option('--func', "use Azure Functions Core Tools' host in place of the built-in one")
    .addOption(portOption())
    .addOption(dataOption())
    .addOption(configOption())
    .addOption(modelOption())
    .action(lazily(() => import('../commands/dev.js'), 'run'));

  program
    .command('upload')
    .description('upload files to the inbox')
    .argument('<file|dir...>', "files, or folders; a folder's subfolders are cameras")
    .option('--camera <name>', 'the camera they came from', readWith(cameraName))
    .addOption(azureOption())
    .addOption(dataOption())
    .addOption(jsonOption())
    .action(lazily(() => import('../commands/upload.js'), 'run'));
}
