import type { ContainerClient } from '@azure/storage-blob';
import { describeProblem } from '../shared/config/problems.js';
import { type Environment, readVariable } from '../shared/config/references.js';
import { CONTAINERS } from '../shared/storage/names.js';
import { ConfigError } from '../shared/util/errors.js';
import { findStorage, MAX_TRIES, type StorageOptions } from './findStorage.js';

export const UPLOAD_URL = 'WATCHPOST_UPLOAD_URL';

/** Opens the inbox by the upload key if one is set, since that needs no other right to the account. */
export async function findInbox(environment: Environment, options: StorageOptions): Promise<ContainerClient> {
  const url = options.azure ? undefined : readVariable(environment, UPLOAD_URL)?.trim();
  if (url === undefined) return (await findStorage(environment, options)).blobs.getContainerClient(CONTAINERS.inbox);
  if (!URL.canParse(url) || !new URL(url).searchParams.has('sig')) {
    const wanted = 'the whole address that "watchpost upload-key issue" prints, in quotes if a shell reads it';
    throw new ConfigError(describeProblem(UPLOAD_URL, wanted, url));
  }
  const { ContainerClient } = await import('@azure/storage-blob');
  const { storageOptions } = await import('../shared/storage/httpClient.js');
  return new ContainerClient(url, undefined, storageOptions(MAX_TRIES));
}
