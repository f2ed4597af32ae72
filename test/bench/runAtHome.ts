import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { CLI } from './processes.js';

interface Options {
  cwd: string;
  env: Record<string, string | undefined>;
  flags?: string[];
  /** A program, with its arguments, that starts the command. */
  through?: string[];
  onLine?: (line: string) => void;
}

/** Starts `watchpost run`. `ready` gives the page's origin, or nothing if it ends first. */
export function runAtHome({ cwd, env, flags = [], through = [], onLine }: Options) {
  const [program, ...args] = [...through, process.execPath, CLI, 'run', '--port', '0', ...flags];
  const child = spawn(program!, args, { cwd, env: { PATH: process.env.PATH, ORT_DISABLE_TELEMETRY: '1', ...env } });
  const ended = once(child, 'close');
  createInterface(child.stderr).on('line', (line) => onLine?.(line));
  const ready = new Promise<string | undefined>((resolve) => {
    createInterface(child.stdout).on('line', (line) => {
      const origin = /Review events at\s+(\S+)\/api/.exec(line)?.[1];
      if (origin) resolve(origin);
    });
    void ended.then(() => resolve(undefined));
  });
  return { child, ready, stop: (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), ended) };
}
