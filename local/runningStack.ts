import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { codeOf } from '../shared/util/errors.js';
import { readFileIfPresent } from '../shared/util/files.js';

export const DEFAULT_DATA_FOLDER = '.watchpost';

const noteSchema = z.object({ pid: z.number(), connectionString: z.string() });

const notePath = (dataFolder: string): string => join(dataFolder, 'running.json');

/** Leaves a note in the data folder by which other commands find this stack. Returns how to remove it. */
export async function announceStack(dataFolder: string, connectionString: string): Promise<() => Promise<void>> {
  await mkdir(dataFolder, { recursive: true });
  await writeFile(notePath(dataFolder), JSON.stringify({ pid: process.pid, connectionString }));
  return () => rm(notePath(dataFolder), { force: true });
}

/** The connection string of the stack that runs on this data folder, if one does. */
export async function findRunningStack(dataFolder: string): Promise<string | undefined> {
  const bytes = await readFileIfPresent(notePath(dataFolder));
  if (!bytes?.length) return undefined;
  const { pid, connectionString } = noteSchema.parse(JSON.parse(bytes.toString()));
  try {
    process.kill(pid, 0);
    return connectionString;
  } catch (error) {
    return codeOf(error) === 'EPERM' ? connectionString : undefined;
  }
}
