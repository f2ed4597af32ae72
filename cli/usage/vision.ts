import type { Command } from 'commander';
import { share } from '../../shared/config/fields.js';
import { lazily } from './lazily.js';
import { configOption, jsonOption, modelOption, readWith } from './options.js';

export function addVisionCommands(program: Command): void {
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
    .action(lazily(() => import('../commands/detect.js'), 'run'));

  const models = program.command('models').description('list and fetch the official models');
  models
    .command('list', { isDefault: true })
    .description('show the catalogue, and what is already here')
    .addOption(jsonOption())
    .action(lazily(() => import('../commands/modelsList.js'), 'run'));
  models
    .command('fetch')
    .description('download models and check their hashes')
    .argument('[name...]', 'catalogue names (default: the configured model)')
    .addOption(configOption())
    .addOption(jsonOption())
    .action(lazily(() => import('../commands/modelsFetch.js'), 'run'));
}
