import { setTimeout as sleep } from 'node:timers/promises';
import type { ContainerClient } from '@azure/storage-blob';
import { shortHash } from '../../shared/util/hash.js';
import type { HostContext, Trigger } from './hostContext.js';

const MIN_INTERVAL_MS = 200;
const RECEIPTS_CONTAINER = 'azure-webjobs-hosts';

/** The polling source: announces each version of each blob once, and keeps receipts so that a restart does not. */
export async function startBlobScanner(
  container: ContainerClient,
  announce: (name: string, etag: string) => Promise<void>,
  { account, onStorageError }: Pick<HostContext, 'account' | 'onStorageError'>,
): Promise<Trigger> {
  const receipts = account.blobs.getContainerClient(RECEIPTS_CONTAINER);
  const prefix = `blobreceipts/local/${container.containerName}/`;
  await receipts.createIfNotExists();
  const announced = new Set<string>();
  for await (const { name } of receipts.listBlobsFlat({ prefix })) announced.add(name);

  async function scan(): Promise<void> {
    const blobs = [];
    for await (const blob of container.listBlobsFlat()) blobs.push(blob);
    blobs.sort((a, b) => a.properties.lastModified.getTime() - b.properties.lastModified.getTime());
    for (const { name, properties } of blobs) {
      const receipt = prefix + shortHash(name, properties.etag);
      if (announced.has(receipt) || stopping.signal.aborted) continue;
      await announce(name, `"${properties.etag.replaceAll('"', '')}"`);
      announced.add(receipt);
      await receipts.getBlockBlobClient(receipt).upload('', 0);
    }
  }

  const stopping = new AbortController();
  const loop = (async () => {
    while (!stopping.signal.aborted) {
      const startedMs = performance.now();
      await scan().catch(onStorageError);
      // A large inbox takes long to list; this keeps scanning to a fraction of the time.
      const pauseMs = Math.min(Math.max(MIN_INTERVAL_MS, 4 * (performance.now() - startedMs)), 5000);
      await sleep(pauseMs, undefined, { signal: stopping.signal }).catch(() => undefined);
    }
  })();
  return { stop: () => (stopping.abort(), loop) };
}
