import type { Command } from 'commander';
import type { DevOptions } from '../dev/devStack.js';
import { configOption, dataOption, modelOption, portOption } from '../options.js';

export function addDev(program: Command): void {
  program
    .command('dev')
    .description('keep the local stack running: storage, functions, an inbox and a drop folder')
    .option('--func', "use Azure Functions Core Tools' host in place of the built-in one")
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
