import { mkdir, rm } from 'node:fs/promises';
import { ConfigError } from '../shared/util/errors.js';
import { writeFileAtomically } from '../shared/util/files.js';
import { SECOND_MS } from '../shared/util/time.js';
import { lockFolder } from './folderLock.js';
import { findRunningStack, notePath, type RunningStack } from './runningStack.js';

export interface Claim {
  /** Tells other commands how to reach the stack. */
  announce(stack: RunningStack): Promise<void>;
  release(): Promise<void>;
}

/** Takes the data folder for this process, before anything in it is opened. */
export async function claimDataFolder(dataFolder: string): Promise<Claim> {
  const path = notePath(dataFolder);
  await mkdir(dataFolder, { recursive: true, mode: 0o700 });
  const unlock = await lockFolder(dataFolder);
  if (!unlock || (await isUsedByEarlierRelease(dataFolder))) {
    unlock?.();
    throw new ConfigError(
      `Watchpost is already running on ${dataFolder}. Stop it, or choose another folder with --data.`,
    );
  }
  await rm(path, { force: true });
  return {
    announce: (stack) => writeFileAtomically(path, JSON.stringify({ pid: process.pid, ...stack }), 0o600),
    release: () => rm(path, { force: true }).finally(unlock),
  };
}

/** Those take no lock. A process id may have been given to another program since, so their storage must answer too. */
async function isUsedByEarlierRelease(dataFolder: string): Promise<boolean> {
  const { connectionString = '' } = (await findRunningStack(dataFolder)) ?? {};
  const url = /BlobEndpoint=(http:\/\/127\.0\.0\.1:\d+)/.exec(connectionString)?.[1];
  if (url === undefined) return false;
  const response = await fetch(url, { method: 'HEAD', signal: AbortSignal.timeout(SECOND_MS) }).catch(() => undefined);
  return response?.headers.get('server')?.startsWith('Azurite') ?? false;
}
