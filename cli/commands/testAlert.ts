import type { Command } from 'commander';
import { sendTest } from '../../shared/notify/sendTest.js';
import { type StorageOptions, withRunningInbox } from '../findStorage.js';
import { loadProject, type ProjectOptions } from '../loadProject.js';
import { configOption, dataOption, jsonOption } from '../options.js';
import { printJson } from '../terminal.js';

export function addTestAlert(program: Command): void {
  program
    .command('test-alert')
    .description('send a test through one channel, from this machine')
    .argument('<channel>', 'a channel in the configuration, "email" for WATCHPOST_EMAIL_TO, or an email address')
    .addOption(configOption())
    .addOption(dataOption())
    .addOption(jsonOption())
    .action(testAlert);
}

async function testAlert(
  channel: string,
  options: ProjectOptions & StorageOptions & { readonly json?: boolean },
): Promise<void> {
  const { setup, environment } = await withRunningInbox(await loadProject(options), options);
  const { reference, remark } = await sendTest(channel, setup, environment);
  if (options.json) printJson({ channel, reference, remark });
  else console.log(`Sent a test to ${channel}. ${remark ?? ''}`.trim());
}
