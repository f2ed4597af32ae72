import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { packagePath } from '../../shared/util/files.js';

/** Servers are often outside a user's PATH. */
export const findProgram = (name: string) =>
  [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', packagePath('build/tools/conda/bin')]
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));

export const succeeds = (program: string, ...args: string[]) => spawnSync(program, args).status === 0;

/** Starts a program in a group of its own, so that its children stop with it. */
export function startProgram(program: string, args: string[], cwd?: string) {
  const child = spawn(program, args, { cwd, detached: true, stdio: ['pipe', 'pipe', 'pipe'] });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk: Buffer) => (output += String(chunk)));
  const ended = once(child, 'close').then(([code]) => code as number | null);
  return {
    ended,
    output: () => output,
    async stop() {
      if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid!, 'SIGKILL');
      await ended;
    },
  };
}
