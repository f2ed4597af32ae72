import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { remoteStorage } from '../../local/remoteStorage.js';
import { Store } from '../../shared/storage/store.js';
import { type CliOptions, startCli } from './cli.js';
import { colourModel } from './models.js';
import { scratch } from './scratch.js';
import { ACCESS_KEY, OWNER } from './web.js';

export const homeFolder = (yaml = '', files = {}) =>
  scratch({ 'watchpost.yaml': `model: colour.onnx\n${yaml}`, 'colour.onnx': colourModel(), ...files });

/** `watchpost run`, once it says that it is running. */
export async function startRun(options: CliOptions & { cwd: string; data?: string }, flags: string[] = []) {
  const env = { WATCHPOST_ACCESS_KEY: ACCESS_KEY, ...options.env };
  const run = await startCli(['run', '--port', '0', ...flags], { ...options, env });
  await expect.poll(() => run.output.stdout + run.output.stderr, { timeout: 60_000 }).toContain('Watchpost is running');
  const url = /Review events at\s+(\S+)\/api/.exec(run.output.stdout)![1]!;
  const request = (path: string, init: Omit<RequestInit, 'headers'> & { headers?: Record<string, string> } = {}) =>
    fetch(url + path, { ...init, headers: { ...OWNER, ...init.headers } });
  const notePath = join(options.data ?? join(options.cwd, '.watchpost'), 'running.json');
  return {
    ...run,
    url,
    request,
    store: () => new Store(remoteStorage(JSON.parse(readFileSync(notePath, 'utf8')).storage)),
    get: async (path: string) => JSON.parse(await (await request(path)).text()),
    post: (path: string, body = {}) => request(path, { method: 'POST', body: JSON.stringify(body) }),
    page: async () => (await request('/api/review', { headers: { Accept: 'text/html' } })).text(),
  };
}
