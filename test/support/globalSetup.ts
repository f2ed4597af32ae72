import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { EMULATOR_KEY, type Endpoints, startAzurite } from '../../local/azurite.js';

declare module 'vitest' {
  interface ProvidedContext {
    azurite: Endpoints;
    scratchFolder: string;
  }
}

/** One Azurite for the whole run, with an account for each test that wants one. */
export default async function setup(project: TestProject) {
  const accounts = Array.from({ length: 500 }, (_, index) => `test${index}:${EMULATOR_KEY}`);
  const azurite = await startAzurite(undefined, { ...process.env, AZURITE_ACCOUNTS: accounts.join(';') });
  const scratchFolder = await mkdtemp(join(tmpdir(), 'watchpost-test-'));
  project.provide('azurite', azurite.endpoints);
  project.provide('scratchFolder', scratchFolder);
  return async () => {
    await azurite.stop();
    await rm(scratchFolder, { recursive: true, force: true });
  };
}
