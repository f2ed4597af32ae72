import { existsSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inject } from 'vitest';

/** A new folder that holds these files, and goes when the run ends. */
export function scratch(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(inject('scratchFolder'), 'files-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** True for the first test of the run that asks for this name, in whichever process. */
export function claim(name: string) {
  const path = join(inject('scratchFolder'), name);
  return !existsSync(path) && mkdirSync(path, { recursive: true }) !== undefined;
}
