import { execSync } from 'node:child_process';
import { cp, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { packagePath } from '../../shared/util/files.js';
import { listFiles } from '../../shared/util/listFiles.js';
import { bundle, UNBUNDLED } from './bundle.js';
import { prune } from './prune.js';

const INSTALL =
  'npm install --omit=dev --os=linux --cpu=x64 --libc=glibc --ignore-scripts --no-bin-links --prefer-offline --no-audit --no-fund';

export const manifestSchema = z.object({
  name: z.string(),
  version: z.string(),
  type: z.string(),
  main: z.string(),
  dependencies: z.record(z.string(), z.string()),
});

/** Fills `folder` with the bundled app. Every package that it uses stays listed, for its licence and for `npm audit`. */
export async function stageApp(folder: string): Promise<void> {
  await rm(folder, { recursive: true, force: true });
  for (const path of [
    'dist/shared/web/browser',
    'assets/web',
    'host.json',
    'package-lock.json',
    '.funcignore',
    'LICENSE',
  ]) {
    await cp(packagePath(path), join(folder, path), { recursive: true, filter: (name) => !name.endsWith('.d.ts') });
  }

  // The command line's packages, Azurite above all, are never named in this code.
  const files = await listFiles([packagePath('dist', 'functions'), packagePath('dist', 'shared')]);
  const code = (await Promise.all(files.map(({ path }) => readFile(path, 'utf8')))).join('\n');
  const isUsed = (name: string): boolean =>
    UNBUNDLED.includes(name) || new RegExp(`(from |import\\()'${name}['/]`).test(code);
  const manifest = manifestSchema.parse(JSON.parse(await readFile(packagePath('package.json'), 'utf8')));
  const dependencies = Object.fromEntries(Object.entries(manifest.dependencies).filter(([name]) => isUsed(name)));
  await writeFile(join(folder, 'package.json'), JSON.stringify({ ...manifest, private: true, dependencies }, null, 2));

  execSync(INSTALL, { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] });
  await Promise.all([bundle('dist/functions/index.js', folder), prune(join(folder, 'node_modules'), UNBUNDLED)]);
}
