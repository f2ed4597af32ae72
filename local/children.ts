import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import type { Environment } from '../shared/config/references.js';
import { packagePath } from '../shared/util/files.js';

const STOP_TIMEOUT_MS = 10_000;

/** Runs one of the package's own compiled scripts, with a message channel. */
export function forkScript(script: string, args: readonly string[], env: Environment): ChildProcess {
  return fork(packagePath('dist', 'local', script), args, {
    env,
    execArgv: [],
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    // Out of reach of Ctrl+C, so that the parent can stop its children in order.
    detached: true,
  });
}

/** Children stop when their channel closes, which works on Windows and when the parent is killed. */
export async function stopChild(child: ChildProcess, killAfterMs = STOP_TIMEOUT_MS): Promise<void> {
  if (child.exitCode !== null || child.signalCode !== null) return;
  const timer = setTimeout(() => child.kill('SIGKILL'), killAfterMs);
  const exit = once(child, 'exit');
  if (child.connected) child.disconnect();
  await exit;
  clearTimeout(timer);
}
