import type { ChildProcess } from 'node:child_process';
import type { Environment } from '../shared/config/references.js';
import { ConfigError } from '../shared/util/errors.js';
import { packagePath } from '../shared/util/files.js';
import type { Log } from '../shared/util/log.js';
import { MINUTE_MS } from '../shared/util/time.js';
import { forkScript, stopChild } from './children.js';
import type { Report } from './host/report.js';

export type FinishedRun = Extract<Report, { type: 'finished' }>;

export interface HostOptions {
  /** The app's settings. */
  readonly environment: Environment;
  readonly log: Log;
  readonly port?: number;
  /** Where package.json and host.json are. Default: this package. */
  readonly appFolder?: string;
  readonly leaseMs?: number;
  readonly onFinished?: (run: FinishedRun) => void;
}

export interface Host {
  readonly url: string;
  readonly functions: readonly string[];
  readonly process: ChildProcess;
  stop(): Promise<void>;
}

/** Runs the function app in a process of its own, as Azure does. */
export function startHost(options: HostOptions): Promise<Host> {
  const { environment, log, port = 0, appFolder = packagePath(), leaseMs = 10 * MINUTE_MS, onFinished } = options;
  // MALLOC_ARENA_MAX keeps the memory of many threads down.
  const settings = { MALLOC_ARENA_MAX: '2', ...environment };
  const child = forkScript('host/main.js', [appFolder, String(port), String(leaseMs)], settings);
  for (const stream of [child.stdout, child.stderr])
    stream?.on('data', (chunk: Buffer) => log.warn(chunk.toString().trimEnd()));

  return new Promise((resolve, reject) => {
    child.once('close', () => reject(new Error('The local host stopped while it was starting.')));
    child.on('message', (news: Report) => {
      switch (news.type) {
        case 'ready':
          return resolve({ url: news.url, functions: news.functions, process: child, stop: () => stopChild(child) });
        case 'refused':
          child.kill();
          return reject(new ConfigError(news.message));
        case 'log':
          return log[news.level === 'error' ? 'error' : news.level === 'warning' ? 'warn' : 'info'](news.message);
        case 'finished':
          if (news.error !== undefined) log.error(`${news.name} failed: ${news.error}`);
          return onFinished?.(news);
      }
    });
  });
}
