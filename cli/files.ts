import { open, readdir, readFile, stat } from 'node:fs/promises';
import { basename, join, sep } from 'node:path';
import { codeOf, messageOf } from '../shared/util/errors.js';
import { isMeantAsPicture } from '../shared/vision/picture/format.js';
import { checkByteLimit } from '../shared/vision/picture/limits.js';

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

/** As `listFiles`, but passes over the videos and index files in a camera's folder. */
export async function listPictures(paths: readonly string[]): Promise<InputFile[]> {
  const pictures: InputFile[] = [];
  for (const file of await listFiles(paths)) {
    if (!file.isInFolder || isMeantAsPicture(file.name, await readHead(file.path))) pictures.push(file);
  }
  return pictures;
}

/** Refuses an oversized file without reading it. */
export async function readPictureFile(path: string): Promise<Buffer> {
  const stats = await stat(path);
  if (stats.isFile()) checkByteLimit(stats.size);
  return readFile(path);
}

export function describeFileError(error: unknown): string {
  if (codeOf(error) === 'ENOENT') return 'There is no such file.';
  if (codeOf(error) === 'EISDIR') return 'It is a folder.';
  return codeOf(error) === 'EACCES' ? 'Permission to use it was denied.' : messageOf(error);
}

async function readHead(path: string): Promise<Buffer> {
  const file = await open(path).catch(() => undefined);
  try {
    return (await file?.read(Buffer.alloc(64)))?.buffer ?? Buffer.alloc(0);
  } finally {
    await file?.close();
  }
}
