import type { Command } from 'commander';
import { DateTime } from 'luxon';
import { ruleSchema } from '../../shared/config/ruleSchema.js';
import { DAY_MS } from '../../shared/util/time.js';
import { detail, duration, field, name, share } from '../../shared/config/fields.js';
import { modelOptionsSchema } from '../../shared/config/modelOptionsSchema.js';
import { DETAILS, LAYOUTS, TASKS } from '../../shared/vision/choices.js';
import { lazily } from './lazily.js';
import { configOption, folder, folderToWrite, jsonOption, modelOption, readWith } from './options.js';

const dateTime = field('a date and time such as 2026-06-16T22:00', (text) =>
  DateTime.fromISO(text).isValid ? text : undefined,
);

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
    .option('--out <dir>', 'save annotated pictures here', readWith(folderToWrite))
    .addOption(jsonOption())
    .action(lazily(() => import('../commands/detect.js'), 'run'));

  withModel(program.command('replay'))
    .description("run a camera's stills through the rules, and say why each does or does not alert")
    .argument('<dir>', 'stills, taken in name order', readWith(folder))
    .option('--labels <a,b>', "in place of each rule's labels", readWith(ruleSchema.shape.labels))
    .option('--confidence <0-1>', "in place of each rule's confidence", readWith(share))
    .option('--cooldown <duration>', "in place of each rule's cooldown", readWith(ruleSchema.shape.cooldown))
    .option(
      '--interval <duration>',
      'between stills (default: by their names if they tell, else 1s)',
      readWith(duration(1, 30 * DAY_MS)),
    )
    .option('--start <time>', 'when the first was taken, such as 2026-06-16T22:00 (default: now)', readWith(dateTime))
    .option(
      '--camera <name>',
      "whose zones and rules apply (default: the only camera, or the folder's name)",
      readWith(name),
    )
    .addOption(jsonOption())
    .action(lazily(() => import('../commands/replay.js'), 'run'));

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
