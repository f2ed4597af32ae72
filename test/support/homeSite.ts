import { join } from 'node:path';
import { expect } from 'vitest';
import type { CliOptions } from './cli.js';
import { fakeClock } from './fakeClock.js';
import { homeFolder, startRun } from './home.js';
import { numbered, still, type Thing } from './pictures.js';
import { scratch } from './scratch.js';
import { startSendGrid } from './sendGrid.js';

/** `watchpost run` in one folder, start after start, with its own mail service and clock. */
export async function homeSite(yaml = '', options: CliOptions = {}) {
  const [cwd, sendGrid, clock] = [options.cwd ?? homeFolder(yaml), await startSendGrid(), fakeClock(scratch())];
  const start = () => startRun({ ...options, cwd, env: { ...sendGrid.settings, ...clock.env, ...options.env } });
  let stillCount = 0;
  const site = {
    cwd,
    sendGrid,
    clock,
    databasePath: join(cwd, '.watchpost/watchpost.db'),
    run: await start(),
    /** `meanwhile` happens while it is stopped. */
    async restart(meanwhile?: () => unknown, signal: NodeJS.Signals = 'SIGTERM') {
      await site.run.stop(signal);
      await meanwhile?.();
      site.run = await start();
    },
    /** Uploads a still, and gives its event. */
    async show(camera: string, ...things: Thing[]) {
      const name = `${camera}/${++stillCount}.jpg`;
      await site.run.store().inbox.add(name, numbered(await still(...things), stillCount));
      const find = async () => (await site.run.store().readAllEvents()).find(({ upload }) => upload.name === name);
      await expect.poll(find).toBeDefined();
      return (await find())!;
    },
    subjects: (pattern: RegExp) => sendGrid.subjects().filter((subject) => pattern.test(subject)),
    camera: async (name: string) =>
      (await site.run.get('/api/cameras')).cameras.find((one: { name: string }) => one.name === name),
    visitIds: async (): Promise<string[]> => (await site.run.store().visits.list()).items.map(({ id }) => id).sort(),
  };
  return site;
}
