import { once } from 'node:events';
import { requireCoreTools, startCoreTools } from '../local/coreTools.js';
import { type DevOptions, runDevStack } from '../local/devStack.js';
import { startHost } from '../local/startHost.js';
import { terminal } from '../terminal.js';

export async function run(options: DevOptions & { readonly func?: boolean }): Promise<void> {
  if (options.func) requireCoreTools();
  await runDevStack(options, async ({ environment }) => {
    if (options.func) return startCoreTools(environment, options.port);
    const host = await startHost({ environment, port: options.port, log: terminal });
    return { ...host, exited: once(host.process, 'exit') };
  });
}
