import { inject } from 'vitest';
import { connectionStringFor } from '../../local/azurite.js';
import { type Account, createContainersAndQueues, openAccount } from '../../shared/storage/azure/account.js';
import { claim } from './scratch.js';

/** An account of the shared Azurite that no other test has used. */
export async function freshAccount() {
  for (let index = 0; ; index++) {
    const name = `test${index}`;
    if (!claim(name)) continue;
    const connectionString = connectionStringFor(inject('azurite'), name);
    const account = await openAccount({ AzureWebJobsStorage: connectionString });
    await createContainersAndQueues(account);
    return { name, account, connectionString };
  }
}

export async function blobNames({ blobs }: Account, container: string) {
  const names: string[] = [];
  for await (const { name } of blobs.getContainerClient(container).listBlobsFlat()) names.push(name);
  return names;
}

/** Hidden messages included. */
export async function queueLength({ queues }: Account, queue: string) {
  return (await queues.getQueueClient(queue).getProperties()).approximateMessagesCount;
}
