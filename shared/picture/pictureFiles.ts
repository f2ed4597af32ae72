import { open, readFile, stat } from 'node:fs/promises';
import { type InputFile, listFiles } from '../util/listFiles.js';
import { isMeantAsPicture } from './format.js';
import { checkByteLimit } from './limits.js';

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

/** Enough of a file to tell its format. */
export async function readHead(path: string): Promise<Buffer> {
  const file = await open(path).catch(() => undefined);
  try {
    return (await file?.read(Buffer.alloc(64)))?.buffer ?? Buffer.alloc(0);
  } finally {
    await file?.close();
  }
}
