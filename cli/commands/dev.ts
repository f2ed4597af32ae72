import type { Command } from 'commander';
import { listenAddress } from '../../shared/config/listenAddress.js';
import type { DevOptions } from '../dev/devStack.js';
import { configOption, dataOption, modelOption, portOption, readWith } from '../options.js';

const SHARED_PAGE_PORT = 7070;

export function addDev(program: Command): void {
  program
    .command('dev')
    .description('keep the local stack running: storage, functions, an inbox and a drop folder')
    .option('--func', "use Azure Functions Core Tools' host in place of the built-in one")
    .option(
      '--listen <address>',
      'also serve the review page here, for a phone: such as 0.0.0.0 or 192.168.1.5:8080',
      readWith(listenAddress(SHARED_PAGE_PORT)),
    )
    .addOption(portOption())
    .addOption(dataOption())
    .addOption(configOption())
    .addOption(modelOption())
    .action(dev);
}

async function dev(options: DevOptions): Promise<void> {
  const { runDevStack } = await import('../dev/devStack.js');
  await runDevStack(options);
}
