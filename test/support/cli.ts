import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { packagePath } from '../../shared/util/files.js';
import { scratch } from './scratch.js';
import { deadAddress } from './servers.js';

export interface CliOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
}

/** Starts the compiled command, with none of the developer's own settings and no way to a model's publisher. */
export async function startCli(args: string[], { cwd = scratch(), env }: CliOptions = {}) {
  const { PATH, SystemRoot } = process.env;
  const child = spawn(process.execPath, [packagePath('dist', 'cli', 'main.js'), ...args], {
    cwd,
    env: { PATH, SystemRoot, WATCHPOST_MODELS_DIR: scratch(), WATCHPOST_MODELS_URL: await deadAddress(), ...env },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text: string) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text: string) => (output.stderr += text));
  const ended = once(child, 'close').then(([code]) => code as number | null);
  const stop = (signal: NodeJS.Signals = 'SIGINT') => (child.kill(signal), ended);
  onTestFinished(async () => {
    await stop('SIGTERM');
  });
  return { output, ended, stop };
}

export async function runCli(args: string[], options?: CliOptions) {
  const { output, ended } = await startCli(args, options);
  const code = await ended;
  const json = () =>
    output.stdout
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  return { code, ...output, json };
}
