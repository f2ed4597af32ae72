import { join } from 'node:path';
import { z } from 'zod';
import { codeOf } from '../shared/util/errors.js';
import { readFileIfPresent } from '../shared/util/files.js';

export const DEFAULT_DATA_FOLDER = '.watchpost';

const noteSchema = z.object({
  pid: z.number(),
  /** That of `dev`. */
  connectionString: z.string().optional(),
  /** That of `run`. */
  storage: z.object({ name: z.string(), url: z.string(), token: z.string() }).optional(),
  /** The settings that lead email to its inbox, if it has one. */
  inboxSettings: z.record(z.string(), z.string().optional()).optional(),
});

export type RunningStack = Omit<z.infer<typeof noteSchema>, 'pid'>;

export const notePath = (dataFolder: string): string => join(dataFolder, 'running.json');

/** The stack that runs on this data folder, if one does. */
export async function findRunningStack(dataFolder: string): Promise<RunningStack | undefined> {
  const bytes = await readFileIfPresent(notePath(dataFolder));
  try {
    const { pid, ...stack } = noteSchema.parse(JSON.parse(String(bytes)));
    return isAlive(pid) ? stack : undefined;
  } catch {
    // There is no note, or a power cut has left a part of one.
    return undefined;
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
