import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { readFileIfPresent } from '../../shared/util/files.js';
import { listFiles } from '../../shared/util/listFiles.js';

const NOTICE = /(^|\/)(licen[cs]e|notice|third.?party)[^/]*$/i;

/** Whether Node on Linux, on these processors, never loads the file at this path within node_modules. */
export function isUnused(path: string, processors: readonly string[]): boolean {
  const processor = `(${processors.join('|')})`;
  const unused = [
    new RegExp(`^onnxruntime-node/bin/[^/]+/(?!linux/${processor}/)`),
    new RegExp(`^@img/sharp-(?!(libvips-)?linux-${processor}/)`),
    /^@fontsource\/inter\/(?!package\.json|files\/.*-600-normal\.woff$)/,
    /\.(map|[cm]?ts|md)$/,
  ];
  return !NOTICE.test(path) && unused.some((pattern) => pattern.test(path));
}

const manifestSchema = z.object({
  dependencies: z.record(z.string(), z.string()).optional(),
  optionalDependencies: z.record(z.string(), z.string()).optional(),
});

/** Removes what Node on Linux x64 never loads, given the packages that it does. A smaller package starts sooner. */
export async function prune(modulesFolder: string, loaded: readonly string[]): Promise<void> {
  const needed = new Set(loaded);
  for (const name of needed) {
    const manifest = await readFileIfPresent(join(modulesFolder, name, 'package.json'));
    const { dependencies, optionalDependencies } = manifestSchema.parse(JSON.parse(manifest?.toString() ?? '{}'));
    for (const other of Object.keys({ ...dependencies, ...optionalDependencies })) needed.add(other);
  }
  for (const { path, name } of await listFiles([modulesFolder])) {
    const isLoaded = needed.has(/^(@[^/]+\/)?[^/]+/.exec(name)?.[0] ?? '') && !isUnused(name, ['x64']);
    if (!isLoaded && !NOTICE.test(name)) await rm(path);
  }
}
