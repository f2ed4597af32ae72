import { once } from 'node:events';
import { type DevOptions, runDevStack } from '../local/devStack.js';
import { startHost } from '../local/startHost.js';
import { terminal } from '../terminal.js';

export function run(options: DevOptions): Promise<void> {
  return runDevStack(options, async ({ environment }) => {
    const host = await startHost({ environment, port: options.port, log: terminal });
    return { ...host, exited: once(host.process, 'exit') };
  });
}
