import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import type { Environment } from '../shared/config/references.js';
import { ConfigError } from '../shared/util/errors.js';
import { packagePath } from '../shared/util/files.js';
import { LOOPBACK } from './listen.js';

/** A function host, ours or Microsoft's. */
export interface RunningHost {
  readonly url: string;
  readonly exited: Promise<unknown>;
  stop(): Promise<void>;
}

// On Windows npm installs it as func.cmd, which only a shell can start.
const shell = process.platform === 'win32';
const QUIET = { FUNCTIONS_CORE_TOOLS_TELEMETRY_OPTOUT: '1', ORT_DISABLE_TELEMETRY: '1' };

export function requireCoreTools(): void {
  if (spawnSync('func', ['--version'], { shell, env: { ...process.env, ...QUIET } }).status === 0) return;
  throw new ConfigError(
    'Azure Functions Core Tools ("func") is not installed. Install it with\n' +
      '  npm install --global azure-functions-core-tools@4\n' +
      'or run "npm start", whose own host needs nothing more.',
  );
}

/** Microsoft's host. Its environment wins over local.settings.json, so it finds the local stack. */
export function startCoreTools(environment: Environment, port: number): RunningHost {
  const child = spawn('func', ['start', '--port', String(port)], {
    cwd: packagePath(),
    env: { ...environment, ...QUIET, FUNCTIONS_WORKER_RUNTIME: 'node' },
    stdio: ['ignore', 'inherit', 'inherit'],
    shell,
  });
  const exited = once(child, 'exit');
  return {
    url: `http://${LOOPBACK}:${port}`,
    exited,
    async stop() {
      child.kill('SIGINT');
      await exited;
    },
  };
}
