import { execFile, fork } from 'node:child_process';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import { stopChild } from '../../local/children.js';
import type { Report } from '../../local/host/report.js';
import type { FinishedRun } from '../../local/startHost.js';
import { packagePath } from '../../shared/util/files.js';
import { findProgram } from './programs.js';
import { deadAddress } from './servers.js';

export const hasDotnet = findProgram('dotnet') !== undefined;

const { PATH, HOME, DOTNET_ROOT } = process.env;
const QUIET = { DOTNET_CLI_TELEMETRY_OPTOUT: '1', DOTNET_NOLOGO: '1', DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE: '1' };
const FOLDER = packagePath('build/tools/listeners');

export const buildListeners = () =>
  promisify(execFile)(
    'dotnet',
    ['build', packagePath('test/listeners'), '--artifacts-path', FOLDER, '--disable-build-servers'],
    { env: { ...process.env, ...QUIET } },
  );

/** The app under Microsoft's own listeners. */
export async function startListeners(settings: Record<string, string | undefined>) {
  const url = await deadAddress();
  const child = fork(packagePath('test/listeners/worker.mjs'), [`${FOLDER}/bin/Listeners/debug/Listeners.dll`, url], {
    env: { PATH, HOME, DOTNET_ROOT, ...QUIET, ...settings },
    execArgv: [],
  });
  onTestFinished(() => stopChild(child));
  const runs: FinishedRun[] = [];
  await new Promise((resolve, reject) => {
    child.once('exit', () => reject(new Error('The listeners did not start.')));
    child.on('message', (news: Report) =>
      news.type === 'finished' ? runs.push(news) : news.type === 'ready' && resolve(0),
    );
  });
  return { url, runs };
}
