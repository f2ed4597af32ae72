import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { z } from 'zod';
import { name, share } from '../shared/config/fields.js';
import { packagePath } from '../shared/util/files.js';
import { configOption, dataOption, jsonOption, modelOption, portOption, readWith } from './options.js';

/** A command's code is loaded only when it runs, so that each starts fast and loads no library it does not use. */
function lazily<Args extends unknown[]>(
  load: () => Promise<{ run: (...args: Args) => Promise<void> }>,
): (...args: Args) => Promise<void> {
  return async (...args) => (await load()).run(...args);
}

export function createProgram(): Command {
  const { version, description } = z
    .object({ version: z.string(), description: z.string() })
    .parse(JSON.parse(readFileSync(packagePath('package.json'), 'utf8')));
  const program = new Command('watchpost')
    .description(description)
    .version(version)
    .exitOverride()
    .showHelpAfterError('Add --help for usage.');

  program
    .command('demo')
    .description('take pictures through the local stack, and save the emails they cause')
    .argument('[image...]', 'pictures to upload (default: a sample scene)')
    .option('--out <dir>', 'where to save N.json and N.html for each email (default: .watchpost/demo)')
    .option('--camera <name>', 'upload them all as this camera (default: each is a camera of its own)', readWith(name))
    .option('--config <file>', 'the configuration (default: none)')
    .addOption(modelOption())
    .addOption(jsonOption())
    .action(lazily(() => import('./commands/demo.js')));

  program
    .command('dev')
    .description('keep the local stack running: storage, functions, an inbox and a drop folder')
    .addOption(portOption())
    .addOption(dataOption())
    .addOption(configOption())
    .addOption(modelOption())
    .action(lazily(() => import('./commands/dev.js')));

  program
    .command('detect')
    .description('run the model on pictures')
    .argument('<image|dir...>', 'pictures, or folders of them')
    .option('--confidence <0-1>', 'keep what scores above this', readWith(share), 0.25)
    .option('--iou <0-1>', 'boxes that overlap more than this are one thing', readWith(share), 0.45)
    .option('--out <dir>', 'save annotated pictures here')
    .addOption(configOption())
    .addOption(modelOption())
    .addOption(jsonOption())
    .action(lazily(() => import('./commands/detect.js')));

  program
    .command('upload')
    .description('upload files to the inbox')
    .argument('<file|dir...>', "files, or folders; a folder's subfolders are cameras")
    .option('--camera <name>', 'the camera they came from', readWith(name))
    .addOption(dataOption())
    .addOption(jsonOption())
    .action(lazily(() => import('./commands/upload.js')));

  const models = program.command('models').description('list and fetch the official models');
  models
    .command('list', { isDefault: true })
    .description('show the catalogue, and what is already here')
    .addOption(jsonOption())
    .action(lazily(() => import('./commands/modelsList.js')));
  models
    .command('fetch')
    .description('download models and check their hashes')
    .argument('[name...]', 'catalogue names (default: the configured model)')
    .addOption(configOption())
    .addOption(jsonOption())
    .action(lazily(() => import('./commands/modelsFetch.js')));

  return program;
}
