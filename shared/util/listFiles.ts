import { readdir, stat } from 'node:fs/promises';
import { basename, join, sep } from 'node:path';

export interface InputFile {
  readonly path: string;
  /** Relative to the folder that was named; for a file named itself, its base name. */
  readonly name: string;
  readonly isInFolder: boolean;
}

const inNameOrder = new Intl.Collator('en', { numeric: true }).compare;

export const toBlobName = (relativePath: string): string => relativePath.split(sep).join('/');

/** Files as they were named, and the visible files under each folder. A missing one fails when it is read. */
export async function listFiles(paths: readonly string[]): Promise<InputFile[]> {
  const lists = paths.map(async (path): Promise<InputFile[]> => {
    if (!(await stat(path).catch(() => undefined))?.isDirectory())
      return [{ path, name: basename(path), isInFolder: false }];
    const names = (await readdir(path, { recursive: true }))
      .filter((name) => !/(^|[\\/])\./.test(name))
      .sort(inNameOrder);
    const kinds = await Promise.all(names.map((name) => stat(join(path, name)).catch(() => undefined)));
    return names
      .filter((_, index) => kinds[index]?.isFile())
      .map((name) => ({ path: join(path, name), name: toBlobName(name), isInFolder: true }));
  });
  return (await Promise.all(lists)).flat();
}
