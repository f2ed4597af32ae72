import type { ContainerClient } from '@azure/storage-blob';
import { CONTAINERS } from '../../shared/storage/names.js';
import { issueUploadKey, listUploadKeys, revokeUploadKey } from '../../shared/storage/uploadKeys.js';
import { openInboxWithAccountKey } from '../azure/accountKey.js';
import { createArm } from '../azure/arm.js';
import { readDeployment } from '../azure/deployment.js';
import { loadEnvironment } from '../environment.js';
import { findStorage, type StorageOptions } from '../findStorage.js';
import { printJson, terminal } from '../terminal.js';

interface Options extends StorageOptions {
  readonly json?: boolean;
}

async function openInbox(options: Options): Promise<ContainerClient> {
  const environment = await loadEnvironment(options);
  if (options.azure) return openInboxWithAccountKey(createArm(environment), readDeployment(environment));
  return (await findStorage(environment, options)).blobs.getContainerClient(CONTAINERS.inbox);
}

export async function issue(name: string, options: Options & { readonly validFor: number }): Promise<void> {
  const expiresAt = new Date(Date.now() + options.validFor);
  const url = await issueUploadKey(await openInbox(options), name, expiresAt);
  terminal.info(`Give this to the uploader as WATCHPOST_UPLOAD_URL. It works until ${expiresAt.toDateString()}.`);
  if (options.json) printJson({ name, url, expiresAt });
  else console.log(url);
}

export async function list(options: Options): Promise<void> {
  for (const key of await listUploadKeys(await openInbox(options))) {
    if (options.json) printJson(key);
    else console.log(`${key.name}, until ${key.expiresAt?.toDateString() ?? 'revoked'}`);
  }
}

export async function revoke(name: string, options: Options): Promise<void> {
  await revokeUploadKey(await openInbox(options), name);
  terminal.info(`The upload key "${name}" stops working within 30 s.`);
}
