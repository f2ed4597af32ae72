// `npm run package:agent`: the on-site program alone, as build/watchpost-agent-VERSION.tgz.
import { execSync } from 'node:child_process';
import { cp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { runScript } from '../cli/runScript.js';
import { packagePath } from '../shared/util/files.js';
import { bundle } from './packaging/bundle.js';
import { manifestSchema } from './packaging/stage.js';

/** Those of the unbundled packages that the agent loads. npm installs them for the machine that it runs on. */
const INSTALLED = ['heic-decode', 'rrule-temporal', 'sharp', 'windows-iana'];
const ENTRY = 'dist/cli/agentMain.js';

async function licencesOf(packageFolders: readonly string[]): Promise<string> {
  const texts = packageFolders.map(async (folder) => {
    const file = (await readdir(packagePath(folder))).find((name) => /^licen[cs]e/i.test(name));
    return `== ${folder.replace(/.*node_modules\//, '')}\n\n${file ? await readFile(packagePath(folder, file), 'utf8') : ''}`;
  });
  return (await Promise.all(texts)).join('\n');
}

await runScript(async () => {
  const { version, dependencies } = manifestSchema.parse(
    JSON.parse(await readFile(packagePath('package.json'), 'utf8')),
  );
  const folder = packagePath('build', 'agent');
  await rm(folder, { recursive: true, force: true });
  await writeFile(join(folder, 'THIRD-PARTY-LICENSES'), await licencesOf(await bundle(ENTRY, folder)));
  for (const path of ['LICENSE', 'assets/watchpost-capture.service']) await cp(packagePath(path), join(folder, path));
  const manifest = {
    name: 'watchpost-agent',
    version,
    description:
      "Watchpost's capture agent: takes stills from the cameras on a site, and uploads those that show a change",
    license: 'MIT',
    type: 'module',
    engines: { node: '>=20.19' },
    bin: { 'watchpost-agent': ENTRY },
    dependencies: Object.fromEntries(INSTALLED.map((name) => [name, dependencies[name]])),
  };
  await writeFile(join(folder, 'package.json'), JSON.stringify(manifest, null, 2));
  execSync('npm pack --silent --pack-destination ..', { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] });
  console.log(packagePath('build', `watchpost-agent-${version}.tgz`));
});
