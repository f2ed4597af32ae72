// Provisioning puts the inbox again, and Azure does not say whether that keeps its access policies, which are the upload
// keys. So they are saved before, and put back after. A policy is no secret: a key is its signature.
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { ContainerClient } from '@azure/storage-blob';
import { z } from 'zod';
import type { Environment } from '../../shared/config/references.js';
import { MAX_KEYS, nameOf, readPolicies } from '../../shared/storage/azure/uploadKeys.js';
import { readFileIfPresent, writeFileAtomically } from '../../shared/util/files.js';
import { uniqueBy } from '../../shared/util/lists.js';
import { openInboxWithAccountKey } from './accountKey.js';
import { type Arm, ArmError } from './arm.js';
import { deploymentSchema, readDeployment } from './deployment.js';

const date = z.coerce.date().optional();
const savedSchema = z.array(
  z.object({
    id: z.string(),
    accessPolicy: z.object({ permissions: z.string().optional(), startsOn: date, expiresOn: date }),
  }),
);

type Policies = z.output<typeof savedSchema>;

const pathOf = ({ AZURE_ENV_NAME = '' }: Environment): string => join('.azure', AZURE_ENV_NAME, 'upload-keys.json');
const readSaved = async (environment: Environment): Promise<Policies> =>
  savedSchema.parse(JSON.parse((await readFileIfPresent(pathOf(environment)))?.toString() ?? '[]'));

/** What a provision that failed has left saved stays so, since that one may have wiped the keys. Returns how many are saved. */
export async function saveUploadKeys(arm: Arm, environment: Environment): Promise<number> {
  const { data: deployment } = deploymentSchema.safeParse(environment);
  const inbox = deployment && (await openInboxWithAccountKey(arm, deployment).catch(unlessDeleted));
  const all = inbox && (await withSaved(inbox, environment)).all;
  if (all?.length) await writeFileAtomically(pathOf(environment), JSON.stringify(all));
  return all?.length ?? 0;
}

/** Returns the names of those that had to be put back, and of those for which there was no room. */
export async function restoreUploadKeys(
  arm: Arm,
  environment: Environment,
): Promise<{ restored: string[]; lost: string[] }> {
  if ((await readSaved(environment)).length === 0) return { restored: [], lost: [] };
  const inbox = await openInboxWithAccountKey(arm, readDeployment(environment));
  const { all, presentCount } = await withSaved(inbox, environment);
  if (all.length > presentCount) await inbox.setAccessPolicy(undefined, all.slice(0, MAX_KEYS));
  await rm(pathOf(environment));
  return { restored: all.slice(presentCount, MAX_KEYS).map(nameOf), lost: all.slice(MAX_KEYS).map(nameOf) };
}

/** A key that is revoked after a provision has failed must not come back with the next. */
export async function forgetUploadKey(name: string, environment: Environment): Promise<void> {
  const saved = await readSaved(environment);
  if (saved.length > 0)
    await writeFileAtomically(pathOf(environment), JSON.stringify(saved.filter((policy) => nameOf(policy) !== name)));
}

async function withSaved(
  inbox: ContainerClient,
  environment: Environment,
): Promise<{ all: Policies; presentCount: number }> {
  const present = await readPolicies(inbox);
  return { all: uniqueBy([...present, ...(await readSaved(environment))], nameOf), presentCount: present.length };
}

function unlessDeleted(error: unknown): undefined {
  if (error instanceof ArmError && error.status === 404) return undefined;
  throw error;
}
