import type { Command } from 'commander';
import type { DevOptions } from '../dev/devStack.js';
import { addStackOptions } from '../dev/stackOptions.js';

export function addDev(program: Command): void {
  const command = program
    .command('dev')
    .description('rehearse for Azure: emulated storage, the functions, an inbox and a drop folder')
    .option('--func', "use Azure Functions Core Tools' host in place of the built-in one");
  addStackOptions(command).action(dev);
}

async function dev(options: DevOptions): Promise<void> {
  const { runDevStack } = await import('../dev/devStack.js');
  await runDevStack(options);
}
