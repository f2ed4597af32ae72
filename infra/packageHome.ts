// `npm run package:home`: all that a Linux computer at home needs, as build/watchpost-home-VERSION.tgz.
import { cp, readFile, writeFile } from 'node:fs/promises';
import { join, relative, sep } from 'node:path';
import { z } from 'zod';
import { runScript } from '../cli/runScript.js';
import { packagePath } from '../shared/util/files.js';
import { listFiles } from '../shared/util/listFiles.js';
import { isUnused } from './packaging/prune.js';
import { makeTarball } from './packaging/tarball.js';

/**
 * onnxruntime holds 220 MB for other systems, and its install script downloads more. The font comes in a thousand
 * files, of which few are used. So the tarball carries what it needs of these, with no scripts.
 */
const CARRIED = ['@fontsource/inter', 'onnxruntime-common', 'onnxruntime-node'];

async function carry(modulesFolder: string): Promise<Record<string, string>> {
  const versions: Record<string, string> = {};
  const isNeeded = (path: string): boolean =>
    !isUnused(relative(packagePath('node_modules'), path).replaceAll(sep, '/'), ['x64', 'arm64']);
  for (const name of CARRIED) {
    const [from, to] = [packagePath('node_modules', name), join(modulesFolder, name)];
    for (const { path, name: file } of await listFiles([from])) if (isNeeded(path)) await cp(path, join(to, file));
    const manifest = z
      .looseObject({ version: z.string() })
      .parse(JSON.parse(await readFile(join(to, 'package.json'), 'utf8')));
    await writeFile(join(to, 'package.json'), JSON.stringify({ ...manifest, scripts: {}, dependencies: {} }, null, 2));
    versions[name] = manifest.version;
  }
  return versions;
}

await runScript(async () => {
  const path = await makeTarball({
    name: 'home',
    description: 'Watchpost for one computer at home: cameras in, one alert for each arrival out',
    command: 'watchpost',
    entry: 'dist/cli/homeMain.js',
    installed: ['libheif-js', 'libsql', 'rrule-temporal', 'sharp'],
    files: [
      'assets/starter.yaml',
      'assets/watchpost.schema.json',
      'assets/web',
      'dist/shared/web/browser',
      'local.settings.sample.json',
    ],
    carry,
  });
  console.log(path);
});
