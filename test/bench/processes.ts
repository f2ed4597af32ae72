import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../../shared/util/files.js';

export const CLI = packagePath('dist', 'cli', 'main.js');

export const onCores = (cores: string, args: string[]) =>
  ['taskset', ['--cpu-list', cores, process.execPath, ...args]] as const;

export const runOnCores = (cores: string, args: string[], stdio: 'inherit' | 'pipe' = 'pipe') =>
  spawnSync(...onCores(cores, args), { stdio, encoding: 'utf8', maxBuffer: 1e9 });

/** Goes when the process ends. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'watchpost-bench-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
