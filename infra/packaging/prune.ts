import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { readFileIfPresent } from '../../shared/util/files.js';
import { listFiles } from '../../shared/util/listFiles.js';

/** Matched against paths within node_modules. */
const UNUSED = [
  /^onnxruntime-node\/bin\/[^/]+\/(?!linux\/x64\/)/,
  /^@img\/sharp-(?!(libvips-)?linux-x64\/)/,
  /^@fontsource\/inter\/(?!package\.json|files\/.*-600-normal\.woff$)/,
  /\.(map|[cm]?ts|md)$/,
];

const NOTICE = /(^|\/)(licen[cs]e|notice|third.?party)[^/]*$/i;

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
    const isLoaded =
      needed.has(/^(@[^/]+\/)?[^/]+/.exec(name)?.[0] ?? '') && !UNUSED.some((pattern) => pattern.test(name));
    if (!isLoaded && !NOTICE.test(name)) await rm(path);
  }
}
