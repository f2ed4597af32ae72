import { rm } from 'node:fs/promises';
import { listFiles } from '../../shared/util/listFiles.js';

/** Matched against paths within node_modules. */
const UNUSED = [
  /^onnxruntime-node\/bin\/[^/]+\/(?!linux\/x64\/)/,
  /^@img\/sharp-(?!(libvips-)?linux-x64\/)/,
  /^@fontsource\/inter\/(?!package\.json|files\/.*-600-normal\.woff$)/,
  /^@(azure|typespec)\/[^/]+\/dist\/(browser|react-native)\//,
  /\.(map|[cm]?ts|md)$/,
];

const NOTICE = /(^|\/)(licen[cs]e|notice|third.?party)[^/]*$/i;

/** Removes what Node on Linux x64 never loads. A smaller package starts sooner. */
export async function prune(modulesFolder: string): Promise<void> {
  for (const { path, name } of await listFiles([modulesFolder])) {
    if (UNUSED.some((pattern) => pattern.test(name)) && !NOTICE.test(name)) await rm(path);
  }
}
