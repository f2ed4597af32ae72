import { ContainerClient, StorageSharedKeyCredential } from '@azure/storage-blob';
import { z } from 'zod';
import { storageOptions } from '../../shared/storage/azure/httpClient.js';
import { CONTAINERS } from '../../shared/storage/names.js';
import { fileNameOf } from '../../shared/util/paths.js';
import { MAX_TRIES } from '../findStorage.js';
import type { Arm } from './arm.js';
import type { Deployment } from './deployment.js';

const keysSchema = z.object({ keys: z.tuple([z.object({ value: z.string() })], z.unknown()) });

/** The inbox, opened with the account's key, which is fetched for this one command and kept nowhere. */
export async function openInboxWithAccountKey(arm: Arm, deployment: Deployment): Promise<ContainerClient> {
  const { WATCHPOST_STORAGE_ID: id, WATCHPOST_BLOB_URL: blobUrl } = deployment;
  const { keys } = await arm('POST', `${id}/listKeys?api-version=2023-05-01`, keysSchema);
  return new ContainerClient(
    blobUrl + CONTAINERS.inbox,
    new StorageSharedKeyCredential(fileNameOf(id), keys[0].value),
    storageOptions(MAX_TRIES),
  );
}
