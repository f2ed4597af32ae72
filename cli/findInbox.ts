import type { ContainerClient } from '@azure/storage-blob';
import { describeProblem } from '../shared/config/problems.js';
import { type Environment, readVariable } from '../shared/config/references.js';
import type { Inbox } from '../shared/storage/inbox.js';
import { CONTAINERS } from '../shared/storage/names.js';
import { ConfigError } from '../shared/util/errors.js';
import { findStorage, MAX_TRIES, type StorageOptions } from './findStorage.js';

export const UPLOAD_URL = 'WATCHPOST_UPLOAD_URL';

/** Opens the inbox by the upload key if one is set, since that needs no other right to the account. */
export async function findInbox(
  environment: Environment,
  options: StorageOptions,
): Promise<{ inbox: Inbox; storageName: string }> {
  const { Inbox } = await import('../shared/storage/inbox.js');
  const url = options.azure ? undefined : readVariable(environment, UPLOAD_URL);
  if (url === undefined) {
    const storage = await findStorage(environment, options);
    return { inbox: new Inbox(storage.container(CONTAINERS.inbox)), storageName: storage.name };
  }
  const [client, { AzureContainer }] = [await openByKey(url), await import('../shared/storage/azure/container.js')];
  return { inbox: new Inbox(new AzureContainer(client)), storageName: client.accountName };
}

export async function openByKey(key: string): Promise<ContainerClient> {
  const url = key.trim();
  if (!URL.canParse(url) || !new URL(url).searchParams.has('sig')) {
    const wanted = 'the whole address that "watchpost upload-key issue" prints, in quotes if a shell reads it';
    throw new ConfigError(describeProblem(UPLOAD_URL, wanted, url));
  }
  const { ContainerClient } = await import('@azure/storage-blob');
  const { storageOptions } = await import('../shared/storage/azure/httpClient.js');
  return new ContainerClient(url, undefined, storageOptions(MAX_TRIES));
}
