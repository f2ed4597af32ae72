import { BlobServiceClient } from '@azure/storage-blob';
import { QueueServiceClient } from '@azure/storage-queue';
import { describeProblem } from '../../config/problems.js';
import { type Environment, readVariable } from '../../config/references.js';
import { ConfigError } from '../../util/errors.js';
import { CONNECTION, CONTAINERS, QUEUES } from '../names.js';
import type { Storage } from '../storage.js';
import { AzureContainer } from './container.js';
import { storageOptions } from './httpClient.js';
import { AzureQueue } from './queue.js';

export interface Account extends Storage {
  readonly blobs: BlobServiceClient;
  readonly queues: QueueServiceClient;
}

/** The host repeats a failed blob trigger at once, five times, so a short outage has to be waited out in here. */
const PATIENT_TRIES = 8;

/** Reads the same settings as the host's bindings: a connection string, or service addresses and an identity. */
export async function openAccount(environment: Environment, maxTries = PATIENT_TRIES): Promise<Account> {
  const options = storageOptions(maxTries);
  const connectionString = readVariable(environment, CONNECTION);
  if (connectionString) {
    try {
      return accountOf(
        BlobServiceClient.fromConnectionString(connectionString, options),
        QueueServiceClient.fromConnectionString(connectionString, options),
      );
    } catch {
      throw new ConfigError(
        `${CONNECTION}: expected a storage connection string, but found something else (not shown).`,
      );
    }
  }

  const blobUrl = readVariable(environment, `${CONNECTION}__blobServiceUri`);
  const queueUrl = readVariable(environment, `${CONNECTION}__queueServiceUri`);
  if (!blobUrl || !queueUrl) {
    const wanted = `a connection string, or ${CONNECTION}__blobServiceUri and ${CONNECTION}__queueServiceUri`;
    throw new ConfigError(describeProblem(CONNECTION, wanted, undefined));
  }
  const { createCredential } = await import('./credential.js');
  const credential = createCredential(environment);
  return accountOf(
    new BlobServiceClient(blobUrl, credential, options),
    new QueueServiceClient(queueUrl, credential, options),
  );
}

function accountOf(blobs: BlobServiceClient, queues: QueueServiceClient): Account {
  return {
    name: blobs.accountName,
    blobs,
    queues,
    // A site whose code was deployed without its Bicep files has no container for visits yet.
    container: (name) => new AzureContainer(blobs.getContainerClient(name), name === CONTAINERS.visits),
    queue: (name) => new AzureQueue(queues.getQueueClient(name)),
    async findMissing() {
      const parts = [
        ...Object.values(CONTAINERS).map((name) => ({ name, client: blobs.getContainerClient(name) })),
        ...Object.values(QUEUES).map((name) => ({ name, client: queues.getQueueClient(name) })),
      ];
      const found = await Promise.all(parts.map(({ client }) => client.exists()));
      return parts.filter((_, index) => !found[index]).map(({ name }) => name);
    },
  };
}

/** Only an emulator needs this. On Azure the deployment creates them, so the app needs no right to. */
export async function createContainersAndQueues({ blobs, queues }: Account): Promise<void> {
  await Promise.all([
    ...Object.values(CONTAINERS).map((name) => blobs.getContainerClient(name).createIfNotExists()),
    ...Object.values(QUEUES).map((name) => queues.getQueueClient(name).createIfNotExists()),
  ]);
}
