import { execFile, spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'vitest';
import { packagePath } from '../../shared/util/files.js';
import { scratch } from './scratch.js';
import { deadAddress } from './servers.js';

export const AZD = {
  AZURE_ENV_NAME: 'home',
  SENDGRID_API_KEY: 'SG.a',
  WATCHPOST_EMAIL_FROM: 'a@example.org',
  WATCHPOST_EMAIL_TO: 'b@example.org',
};

/** Stands in for azd: it gives a token, and notes what is set. */
const AZD_SCRIPT = `#!/bin/sh
case "$1 $2" in
  'auth token') echo '{"token": "t", "expiresOn": "2100-01-01T00:00:00Z"}' ;;
  'env set') printf '{"%s": "%s"}' "$3" "$4" > "$NOTED" ;;
  *) exit 1 ;;
esac`;

/** Runs a hook as azd does, but with every request of Resource Manager sent to `armUrl`. `set` is what it gave azd to keep. */
export async function runHook(name: string, cwd: string, env = {}, armUrl?: string) {
  const tools = scratch({
    azd: AZD_SCRIPT,
    'arm.mjs': `const real = fetch; globalThis.fetch = (url, init) => real('${armUrl ?? (await deadAddress())}' + new URL(url).pathname, init);`,
  });
  chmodSync(join(tools, 'azd'), 0o755);
  const NOTED = join(tools, 'noted.json');
  const args = ['--import', pathToFileURL(join(tools, 'arm.mjs')).href, packagePath(`dist/infra/${name}.js`)];
  return new Promise<{ status: unknown; stderr: string; set: Record<string, string> }>((resolve) => {
    execFile(
      process.execPath,
      args,
      { cwd, env: { PATH: [tools, process.env.PATH].join(delimiter), NOTED, ...env } },
      (error, _, stderr) =>
        resolve({
          status: error?.code ?? 0,
          stderr,
          set: existsSync(NOTED) ? JSON.parse(readFileSync(NOTED, 'utf8')) : {},
        }),
    );
  });
}

export function parametersFrom(folder: string, env: object) {
  const args = ['build-params', join(folder, 'main.bicepparam'), '--stdout'];
  const { stdout, stderr } = spawnSync(process.env.BICEP!, args, { encoding: 'utf8', env: { ...process.env, ...env } });
  expect(stderr).toBe('');
  return JSON.parse(JSON.parse(stdout).parametersJson).parameters;
}
