import { join } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { packagePath } from '../../shared/util/files.js';
import { unique } from '../../shared/util/lists.js';

/** Loaded as they were published: they hold native code, WebAssembly or fonts, or are asked for with `require`. */
export const UNBUNDLED = [
  '@azure/functions',
  '@fontsource/inter',
  'libheif-js',
  'onnxruntime-node',
  'rrule-temporal',
  'sharp',
];

/** zod's messages in some fifty languages are half of its code, and the app uses none of them. */
const englishOnly: Plugin = {
  name: 'english-only',
  setup(bundler) {
    bundler.onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({
      contents: "export { default as en } from './en.js';",
    }));
  },
};

/** To `import` a CommonJS package, Node first scans its source for exports, which lengthens a cold start. */
const requireUnbundled: Plugin = {
  name: 'require-unbundled',
  setup(bundler) {
    bundler.onResolve({ filter: /^(@azure\/functions|sharp)$/ }, ({ path, kind }) =>
      kind === 'require-call' ? undefined : { path, namespace: 'required' },
    );
    bundler.onLoad({ filter: /./, namespace: 'required' }, ({ path }) => ({
      contents: `module.exports = require('${path}');`,
    }));
  },
};

/**
 * Joins a program and its packages into a few files, split where the app imports on demand. Finding and reading
 * thousands of modules would otherwise be most of a cold start. Returns the folders of the packages that went in.
 */
export async function bundle(entry: string, folder: string): Promise<string[]> {
  const { metafile } = await build({
    absWorkingDir: packagePath(),
    entryPoints: [entry, 'dist/shared/picture/decodeMain.js'],
    outbase: 'dist',
    outdir: join(folder, 'dist'),
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    // Only the package for a computer at home has a database.
    external: [...UNBUNDLED, 'libsql'],
    // Its default build asks for its own files in a way that no bundler can follow.
    alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
    // Names are kept, so that a stack trace in the log can be read.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    // CommonJS packages ask for Node's own modules with `require`.
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
    metafile: true,
    plugins: [englishOnly, requireUnbundled],
    logLevel: 'error',
  });
  return unique(Object.keys(metafile.inputs).map((path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0]));
}
