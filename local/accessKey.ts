import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { readFileIfPresent, writeFileAtomically } from '../shared/util/files.js';

/** Made once for a data folder, so that sign-ins and links outlast a restart. */
export async function localAccessKey(dataFolder: string): Promise<string> {
  const path = join(dataFolder, 'access-key');
  const kept = (await readFileIfPresent(path))?.toString().trim();
  if (kept) return kept;
  const key = randomBytes(16).toString('hex');
  await writeFileAtomically(path, `${key}\n`, 0o600);
  return key;
}
