import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import type { Environment } from '../shared/config/references.js';
import type { Account } from '../shared/storage/azure/account.js';
import { CONTAINERS } from '../shared/storage/names.js';
import { ConfigError } from '../shared/util/errors.js';
import { packagePath } from '../shared/util/files.js';
import type { Log } from '../shared/util/log.js';
import { raiseBlobCreated } from './eventGrid.js';
import { startBlobScanner } from './host/blobScanner.js';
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

/** Core Tools listens on loopback alone from this minor version of 4 on. */
const FIRST_PRIVATE_MINOR = 14;

export function requireCoreTools(log: Log): void {
  const { status, stdout } = spawnSync('func', ['--version'], {
    shell,
    env: { ...process.env, ...QUIET },
    encoding: 'utf8',
  });
  if (status === 0 && Number(/^4\.(\d+)/m.exec(stdout)?.[1]) < FIRST_PRIVATE_MINOR)
    log.warn(
      `Warning: Core Tools before 4.${FIRST_PRIVATE_MINOR} listens on every address of this machine. Update it.`,
    );
  if (status === 0) return;
  throw new ConfigError(
    'Azure Functions Core Tools ("func") is not installed. Install it with\n' +
      '  npm install --global azure-functions-core-tools@4\n' +
      'or run "npm start", whose own host needs nothing more.',
  );
}

/**
 * Microsoft's host. Its environment wins over local.settings.json, so it finds the local stack. Its own polling skips
 * blobs that were written in one second, so the inbox is scanned here and it is told of each as Event Grid would.
 */
export async function startCoreTools(environment: Environment, port: number, account: Account): Promise<RunningHost> {
  const url = `http://${LOOPBACK}:${port}`;
  const inbox = account.blobs.getContainerClient(CONTAINERS.inbox);
  const announce = (name: string): Promise<void> => raiseBlobCreated(url, inbox.getBlobClient(name).url);
  // Until the host has started it takes no event, and each scan tries again.
  const scanner = await startBlobScanner(inbox, announce, { account, onStorageError: () => undefined });
  const child = spawn('func', ['start', '--port', String(port)], {
    cwd: packagePath(),
    env: { ...environment, ...QUIET, FUNCTIONS_WORKER_RUNTIME: 'node', WATCHPOST_BLOB_SOURCE: 'EventGrid' },
    stdio: ['ignore', 'inherit', 'inherit'],
    shell,
  });
  const exited = once(child, 'exit');
  return {
    url,
    exited,
    async stop() {
      await scanner.stop();
      child.kill('SIGINT');
      await exited;
    },
  };
}
