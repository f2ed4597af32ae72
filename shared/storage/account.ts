import { BlobServiceClient } from '@azure/storage-blob';
import { QueueServiceClient } from '@azure/storage-queue';
import { describeProblem } from '../config/problems.js';
import { type Environment, readVariable } from '../config/references.js';
import { ConfigError } from '../util/errors.js';
import { storageOptions } from './httpClient.js';
import { CONNECTION, CONTAINERS, QUEUES } from './names.js';

export interface Account {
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
      return {
        blobs: BlobServiceClient.fromConnectionString(connectionString, options),
        queues: QueueServiceClient.fromConnectionString(connectionString, options),
      };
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
  return {
    blobs: new BlobServiceClient(blobUrl, credential, options),
    queues: new QueueServiceClient(queueUrl, credential, options),
  };
}

/** Only an emulator needs this. On Azure the deployment creates them, so the app needs no right to. */
export async function createContainersAndQueues({ blobs, queues }: Account): Promise<void> {
  await Promise.all([
    ...Object.values(CONTAINERS).map((name) => blobs.getContainerClient(name).createIfNotExists()),
    ...Object.values(QUEUES).map((name) => queues.getQueueClient(name).createIfNotExists()),
  ]);
}
