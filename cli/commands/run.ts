import type { Command } from 'commander';
import { tuneHeap } from '../../shared/util/tuneHeap.js';
import { addStackOptions, type StackOptions } from '../dev/stackOptions.js';

export function addRun(program: Command): void {
  addStackOptions(program.command('run'))
    .description('run for good on this computer: cameras, alerts and the review page')
    .action(run);
}

async function run(options: StackOptions): Promise<void> {
  tuneHeap();
  const { runHome } = await import('../run/runHome.js');
  await runHome(options);
}
