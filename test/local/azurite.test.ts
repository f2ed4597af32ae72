import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { join } from 'node:path';
import pMap from 'p-map';
import { expect, it, onTestFinished } from 'vitest';
import { connectionStringFor, startAzurite } from '../../local/azurite.js';
import { createContainersAndQueues, openAccount } from '../../shared/storage/azure/account.js';
import { CONTAINERS } from '../../shared/storage/names.js';
import { scratch } from '../support/scratch.js';

/** Makes ten minutes pass in one second, for the emulator's long timers. */
const FAST_TIMERS = `
  const { setTimeout } = globalThis;
  globalThis.setTimeout = (run, ms, ...rest) => setTimeout(run, ms >= 600_000 ? ms / 600 : ms, ...rest);`;

it('keeps every blob in memory past ten minutes, though thousands are stored and some share a name', async () => {
  const preload = pathToFileURL(join(scratch({ 'timers.mjs': FAST_TIMERS }), 'timers.mjs'));
  const azurite = await startAzurite(undefined, { ...process.env, NODE_OPTIONS: `--import ${preload}` });
  onTestFinished(() => azurite.stop());
  const account = await openAccount({ AzureWebJobsStorage: connectionStringFor(azurite.endpoints) }, 1);
  await createContainersAndQueues(account);
  const containers = Object.values(CONTAINERS).map((name) => account.container(name));

  // The collector lists 5,000 blobs at a time, and overlooks those that share the last one's name.
  const write = (_: unknown, index: number) => containers[0]!.write(`a/${index}`, Buffer.from('a'), 'text/plain');
  await pMap(Array.from({ length: 4999 }), write, { concurrency: 8 });
  for (const container of containers) await container.write('same', Buffer.from(container.name), 'text/plain');
  await sleep(2500);

  for (const container of containers) expect(String((await container.read('same'))?.value)).toBe(container.name);
});
