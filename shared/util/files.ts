import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, open, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { codeOf, messageOf } from './errors.js';

/** A path inside the installed package, whether this runs from source or from dist/. */
export function packagePath(...segments: string[]): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'package.json')) && folder !== dirname(folder)) folder = dirname(folder);
  return join(folder, ...segments);
}

export async function readFileIfPresent(path: string): Promise<Buffer | undefined> {
  try {
    return await readFile(path);
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** Readers see the whole file or none of it, even after a power cut. */
export async function writeFileAtomically(path: string, data: string | Uint8Array, mode?: number): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const draft = `${path}.${randomUUID()}.part`;
  try {
    await writeFile(draft, data, { flush: true, mode });
    await rename(draft, path);
    await flushFolder(dirname(path));
  } finally {
    await rm(draft, { force: true });
  }
}

/** For a user's own file: it keeps its permissions and any link to it. A new one is for its owner alone. */
export async function replaceFile(path: string, data: Uint8Array): Promise<void> {
  const [target, mode] = existsSync(path) ? [await realpath(path), (await stat(path)).mode] : [path, 0o600];
  await writeFileAtomically(target, data, mode).catch((error: unknown) => {
    // A file that is mounted into a container, or lies in a read-only folder, can only be written in place.
    if (!['EBUSY', 'EACCES', 'EROFS'].includes(codeOf(error) ?? '')) throw error;
    return writeFile(target, data, { flush: true });
  });
}

/** A new name is on disk only once its folder is. Windows cannot open a folder, and needs no such call. */
async function flushFolder(path: string): Promise<void> {
  const folder = await open(path).catch(() => undefined);
  await folder?.sync().catch(() => undefined);
  await folder?.close();
}

export function describeFileError(error: unknown): string {
  if (codeOf(error) === 'ENOENT') return 'There is no such file.';
  if (codeOf(error) === 'EISDIR') return 'It is a folder.';
  return codeOf(error) === 'EACCES' ? 'Permission to use it was denied.' : messageOf(error);
}
