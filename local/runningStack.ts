import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { codeOf, ConfigError } from '../shared/util/errors.js';
import { readFileIfPresent, writeFileAtomically } from '../shared/util/files.js';

export const DEFAULT_DATA_FOLDER = '.watchpost';

const noteSchema = z.object({
  pid: z.number(),
  /** Absent while the stack starts. */
  connectionString: z.string().optional(),
  /** The settings that lead email to its inbox, if it has one. */
  inboxSettings: z.record(z.string(), z.string().optional()).optional(),
});

export type RunningStack = Omit<z.infer<typeof noteSchema>, 'pid'>;

export interface Claim {
  /** Tells other commands how to reach the stack. */
  announce(stack: RunningStack): Promise<void>;
  release(): Promise<void>;
}

const notePath = (dataFolder: string): string => join(dataFolder, 'running.json');

/** Takes the data folder for this process, before anything in it is opened. */
export async function claimDataFolder(dataFolder: string): Promise<Claim> {
  const [path, { pid }] = [notePath(dataFolder), process];
  const release = (): Promise<void> => rm(path, { force: true });
  await mkdir(dataFolder, { recursive: true });
  if ((await readFileIfPresent(path)) && !(await findRunningStack(dataFolder))) await release();
  await writeFile(path, JSON.stringify({ pid }), { flag: 'wx' }).catch((error: unknown) => {
    if (codeOf(error) !== 'EEXIST') throw error;
    throw new ConfigError(
      `Watchpost is already running on ${dataFolder}. Stop it, or choose another folder with --data.`,
    );
  });
  return { announce: (stack) => writeFileAtomically(path, JSON.stringify({ pid, ...stack })), release };
}

/** The stack that runs on this data folder, if one does. */
export async function findRunningStack(dataFolder: string): Promise<RunningStack | undefined> {
  const bytes = await readFileIfPresent(notePath(dataFolder));
  if (!bytes?.length) return undefined;
  const { pid, ...stack } = noteSchema.parse(JSON.parse(bytes.toString()));
  try {
    process.kill(pid, 0);
    return stack;
  } catch (error) {
    return codeOf(error) === 'EPERM' ? stack : undefined;
  }
}
