import type { Command } from 'commander';
import { detail, share } from '../../shared/config/fields.js';
import { modelOptionsSchema } from '../../shared/config/modelOptionsSchema.js';
import { DETAILS, LAYOUTS, TASKS } from '../../shared/vision/choices.js';
import { lazily } from './lazily.js';
import { configOption, jsonOption, modelOption, readWith } from './options.js';

function withModel(command: Command): Command {
  const { layout, task, inputSize } = modelOptionsSchema.shape;
  return command
    .optionsGroup('Model options:')
    .addOption(configOption())
    .addOption(modelOption())
    .option('--detail <level>', `how hard to look: ${DETAILS.join(', ')} (default: standard)`, readWith(detail))
    .option('--labels-file <file>', "the model's labels, one a line")
    .option('--layout <name>', `if it is not recognised: ${LAYOUTS.join(', ')}`, readWith(layout))
    .option('--task <name>', `if it is not recognised: ${TASKS.join(', ')}`, readWith(task))
    .option('--input-size <size>', 'such as 640x384, if the model allows any', readWith(inputSize))
    .optionsGroup('Options:');
}

export function addVisionCommands(program: Command): void {
  withModel(program.command('detect'))
    .description('run the model on pictures')
    .argument('<image|dir...>', 'pictures, or folders of them')
    .option('--confidence <0-1>', 'keep what scores above this', readWith(share), 0.25)
    .option('--iou <0-1>', 'boxes that overlap more than this are one thing', readWith(share), 0.45)
    .option('--out <dir>', 'save annotated pictures here')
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
