import { execSync } from 'node:child_process';
import { cp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { packagePath } from '../../shared/util/files.js';
import { bundle } from './bundle.js';
import { manifestSchema } from './stage.js';

export interface Tarball {
  /** It is called watchpost-NAME, and is put together in build/NAME. */
  readonly name: string;
  readonly description: string;
  readonly command: string;
  readonly entry: string;
  /** Those of the unbundled packages that it loads. npm installs them for the machine that it runs on. */
  readonly installed: readonly string[];
  readonly files: readonly string[];
  /** Puts packages into its node_modules, and returns the version of each by name. */
  readonly carry?: (modulesFolder: string) => Promise<Record<string, string>>;
}

/** Bundles one command as a package that npm can install, and returns the path of that. */
export async function makeTarball({
  name,
  description,
  command,
  entry,
  installed,
  files,
  carry,
}: Tarball): Promise<string> {
  const { version, dependencies } = manifestSchema.parse(
    JSON.parse(await readFile(packagePath('package.json'), 'utf8')),
  );
  const folder = packagePath('build', name);
  await rm(folder, { recursive: true, force: true });
  await writeFile(join(folder, 'THIRD-PARTY-LICENSES'), await licencesOf(await bundle(entry, folder)));
  for (const path of ['LICENSE', ...files])
    await cp(packagePath(path), join(folder, path), { recursive: true, filter: (file) => !file.endsWith('.d.ts') });
  const carried = (await carry?.(join(folder, 'node_modules'))) ?? {};
  const manifest = {
    name: `watchpost-${name}`,
    version,
    description,
    license: 'MIT',
    type: 'module',
    engines: { node: '>=20.19' },
    bin: { [command]: entry },
    dependencies: { ...Object.fromEntries(installed.map((one) => [one, dependencies[one]])), ...carried },
    bundleDependencies: Object.keys(carried),
  };
  await writeFile(join(folder, 'package.json'), JSON.stringify(manifest, null, 2));
  execSync('npm pack --silent --pack-destination ..', { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] });
  return packagePath('build', `${manifest.name}-${version}.tgz`);
}

async function licencesOf(packageFolders: readonly string[]): Promise<string> {
  const texts = packageFolders.map(async (folder) => {
    const file = (await readdir(packagePath(folder))).find((name) => /^licen[cs]e/i.test(name));
    return `== ${folder.replace(/.*node_modules\//, '')}\n\n${file ? await readFile(packagePath(folder, file), 'utf8') : ''}`;
  });
  return (await Promise.all(texts)).join('\n');
}
