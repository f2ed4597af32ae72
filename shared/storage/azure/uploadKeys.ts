import { randomBytes } from 'node:crypto';
import { type ContainerClient, SASProtocol, type SignedIdentifier } from '@azure/storage-blob';
import { ConfigError } from '../../util/errors.js';
import { suggest } from '../../util/text.js';
import { HOUR_MS } from '../../util/time.js';

// An upload key is a signed address that refers to a stored access policy on the inbox. Removing the policy revokes it.

/** Azure's limit on policies for one container. */
export const MAX_KEYS = 5;
const CREATE_AND_WRITE = 'cw';

export const nameOf = ({ id }: Pick<SignedIdentifier, 'id'>): string => id.replace(/\.\w+$/, '');

export async function readPolicies(inbox: ContainerClient): Promise<SignedIdentifier[]> {
  return (await inbox.getAccessPolicy()).signedIdentifiers;
}

export async function listUploadKeys(inbox: ContainerClient): Promise<{ name: string; expiresAt?: Date }[]> {
  return (await readPolicies(inbox)).map((policy) => ({
    name: nameOf(policy),
    expiresAt: policy.accessPolicy.expiresOn,
  }));
}

/** Returns the address to upload to. Issuing a name again gives the same address a new expiry. */
export async function issueUploadKey(inbox: ContainerClient, name: string, expiresOn: Date): Promise<string> {
  const policies = await readPolicies(inbox);
  const others = policies.filter((policy) => nameOf(policy) !== name);
  if (others.length >= MAX_KEYS) {
    throw new ConfigError(
      `Azure allows ${MAX_KEYS} upload keys. Share or revoke one of ${others.map(nameOf).join(', ')}.`,
    );
  }
  // A policy's id is random, or issuing a revoked key's name again would bring that key back to life.
  const id = policies.find((policy) => nameOf(policy) === name)?.id ?? `${name}.${randomBytes(6).toString('hex')}`;
  const startsOn = new Date(Date.now() - HOUR_MS);
  await inbox.setAccessPolicy(undefined, [
    ...others,
    { id, accessPolicy: { permissions: CREATE_AND_WRITE, startsOn, expiresOn } },
  ]);
  return inbox.generateSasUrl({
    identifier: id,
    protocol: inbox.url.startsWith('https:') ? SASProtocol.Https : undefined,
  });
}

export async function revokeUploadKey(inbox: ContainerClient, name: string): Promise<void> {
  const policies = await readPolicies(inbox);
  const others = policies.filter((policy) => nameOf(policy) !== name);
  if (others.length === policies.length) {
    throw new ConfigError(`There is no upload key "${name}". ${suggest(name, policies.map(nameOf))}`);
  }
  await inbox.setAccessPolicy(undefined, others);
}
