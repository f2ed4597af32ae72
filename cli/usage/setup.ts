import { type Command, Option } from 'commander';
import { duration, field } from '../../shared/config/fields.js';
import { DAY_MS, HOUR_MS } from '../../shared/util/time.js';
import { lazily } from './lazily.js';
import { azureOption, configOption, dataOption, jsonOption, modelOption, readWith } from './options.js';

const keyName = field('up to 40 letters, digits and hyphens', (text) =>
  /^[\w-]{1,40}$/.test(text) ? text : undefined,
);

const onStorage = (command: Command): Command => command.addOption(azureOption()).addOption(dataOption());

export function addSetupCommands(program: Command): void {
  program
    .command('init')
    .description('write a starter watchpost.yaml and local.settings.json')
    .option('--config <file>', 'where to write the configuration')
    .action(lazily(() => import('../commands/init.js'), 'run'));

  onStorage(program.command('doctor'))
    .description('check a set-up, and say how to fix what fails')
    .addOption(new Option('--site', 'check only what the capture agent needs').conflicts('azure'))
    .addOption(configOption())
    .addOption(modelOption())
    .addOption(jsonOption())
    .action(lazily(() => import('../commands/doctor.js'), 'run'));

  program
    .command('test-alert')
    .description('send a test through one channel, from this machine')
    .argument('<channel>', 'a channel in the configuration, "email" for WATCHPOST_EMAIL_TO, or an email address')
    .addOption(configOption())
    .addOption(jsonOption())
    .action(lazily(() => import('../commands/testAlert.js'), 'run'));

  const config = program.command('config').description('check and push watchpost.yaml');
  config
    .command('check', { isDefault: true })
    .description('find mistakes in it')
    .addOption(configOption())
    .addOption(modelOption())
    .addOption(jsonOption())
    .action(lazily(() => import('../commands/configCheck.js'), 'run'));
  config
    .command('schema')
    .description('print its JSON Schema, for editors')
    .action(lazily(() => import('../commands/configSchema.js'), 'run'));
  onStorage(config.command('push'))
    .description('check it, and upload it with its model for the running functions')
    .addOption(configOption())
    .action(lazily(() => import('../commands/configPush.js'), 'run'));

  const keys = program.command('upload-key').description('manage credentials that can only write to the inbox');
  onStorage(keys.command('list', { isDefault: true }))
    .description('show the keys and when they expire')
    .addOption(jsonOption())
    .action(lazily(() => import('../commands/uploadKey.js'), 'list'));
  onStorage(keys.command('issue'))
    .description('print the address to upload to; for a name in use, extend it')
    .argument('<name>', 'who or where it is for', readWith(keyName))
    .addOption(
      new Option('--valid-for <duration>', 'how long it works')
        .argParser(readWith(duration(HOUR_MS, 7300 * DAY_MS)))
        .default(1825 * DAY_MS, '1825d'),
    )
    .addOption(jsonOption())
    .action(lazily(() => import('../commands/uploadKey.js'), 'issue'));
  onStorage(keys.command('revoke'))
    .description('stop a key from working')
    .argument('<name>', 'its name')
    .action(lazily(() => import('../commands/uploadKey.js'), 'revoke'));
}
