import type { Command } from 'commander';
import { keepMemoryLow } from '../../agent/keepMemoryLow.js';
import { SECOND_MS } from '../../shared/util/time.js';
import { addStackOptions, type StackOptions } from '../dev/stackOptions.js';

export function addRun(program: Command): void {
  addStackOptions(program.command('run'))
    .description('run for good on this computer: cameras, alerts and the review page')
    .action(run);
}

async function run(options: StackOptions): Promise<void> {
  keepMemoryLow(2 * SECOND_MS);
  const { runHome } = await import('../run/runHome.js');
  await runHome(options);
}
