import { readFile, writeFile } from 'node:fs/promises';
import { type Zippable, zipSync } from 'fflate';
import { listFiles } from '../../shared/util/listFiles.js';

const UNIX = 3;
const READABLE_FILE = 0o100644 * 0x10000;

/** Names use forward slashes and modes are fixed, so that a zip made on Windows opens on Linux. */
export async function zipFolder(folder: string, zipPath: string): Promise<void> {
  const entries: Zippable = {};
  for (const { path, name } of await listFiles([folder])) entries[name] = await readFile(path);
  await writeFile(zipPath, zipSync(entries, { os: UNIX, attrs: READABLE_FILE }));
}
