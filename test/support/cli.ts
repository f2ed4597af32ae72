import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished, vi } from 'vitest';
import { createProgram } from '../../cli/program.js';
import { runScript } from '../../cli/runScript.js';
import { packagePath } from '../../shared/util/files.js';
import { scratch } from './scratch.js';
import { deadAddress } from './servers.js';

export interface CliOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
  /** A program, with its arguments, that starts the command. */
  through?: string[];
}

/** With none of the developer's own settings, and no way to a model's publisher. */
async function environmentWith(env: CliOptions['env']) {
  const { PATH, SystemRoot } = process.env;
  return { PATH, SystemRoot, WATCHPOST_MODELS_DIR: scratch(), WATCHPOST_MODELS_URL: await deadAddress(), ...env };
}

/** Starts the compiled command. */
export async function startCli(args: string[], { cwd = scratch(), env, through = [] }: CliOptions = {}) {
  const [program, ...rest] = [...through, process.execPath, packagePath('dist', 'cli', 'main.js'), ...args];
  const child = spawn(program!, rest, {
    cwd,
    env: await environmentWith(env),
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
  return resultOf(await ended, output);
}

/** As `runCli`, but in this process, which saves a second. It takes over the folder and the environment: one at a time. */
export async function callCli(args: string[], { cwd = scratch(), env }: CliOptions = {}) {
  const output = { stdout: '', stderr: '' };
  const before = { cwd: process.cwd(), env: process.env };
  const spies = [
    vi.spyOn(console, 'log').mockImplementation((line) => void (output.stdout += `${line}\n`)),
    vi.spyOn(console, 'error').mockImplementation((line) => void (output.stderr += `${line}\n`)),
    ...(['stdout', 'stderr'] as const).map((name) =>
      vi.spyOn(process[name], 'write').mockImplementation((text) => Boolean((output[name] += String(text)))),
    ),
  ];
  process.env = await environmentWith(env);
  process.chdir(cwd);
  try {
    await runScript(() => createProgram().parseAsync(args, { from: 'user' }));
    return resultOf(Number(process.exitCode ?? 0), output);
  } finally {
    process.exitCode = undefined;
    process.env = before.env;
    process.chdir(before.cwd);
    for (const spy of spies) spy.mockRestore();
  }
}

function resultOf(code: number | null, output: { stdout: string; stderr: string }) {
  const json = () =>
    output.stdout
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  return { code, ...output, json };
}
