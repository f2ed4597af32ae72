import type { ContainerClient } from '@azure/storage-blob';
import { type Command, Option } from 'commander';
import { duration, field } from '../../shared/config/fields.js';
import { CONTAINERS } from '../../shared/storage/names.js';
import { DAY_MS, HOUR_MS } from '../../shared/util/time.js';
import { readDeployment } from '../azure/deployment.js';
import { findAccount, type StorageOptions } from '../findStorage.js';
import { loadEnvironment } from '../loadProject.js';
import { addStorageOptions, jsonOption, readWith } from '../options.js';
import { printJson, terminal } from '../terminal.js';

interface Options extends StorageOptions {
  readonly json?: boolean;
}

const keyName = field('up to 40 letters, digits and hyphens', (text) =>
  /^[\w-]{1,40}$/.test(text) ? text : undefined,
);

export function addUploadKey(program: Command): void {
  const keys = program.command('upload-key').description('manage credentials that can only write to the inbox');
  addStorageOptions(keys.command('list', { isDefault: true }))
    .description('show the keys and when they expire')
    .addOption(jsonOption())
    .action(list);
  addStorageOptions(keys.command('issue'))
    .description('print the address to upload to; for a name in use, extend it')
    .argument('<name>', 'who or where it is for', readWith(keyName))
    .addOption(
      new Option('--valid-for <duration>', 'how long it works')
        .argParser(readWith(duration(HOUR_MS, 7300 * DAY_MS)))
        .default(1825 * DAY_MS, '1825d'),
    )
    .addOption(jsonOption())
    .action(issue);
  addStorageOptions(keys.command('revoke'))
    .description('stop a key from working')
    .argument('<name>', 'its name')
    .action(revoke);
}

async function openInbox(options: Options): Promise<ContainerClient> {
  const environment = await loadEnvironment(options);
  if (!options.azure) return (await findAccount(environment, options)).blobs.getContainerClient(CONTAINERS.inbox);
  const { openInboxWithAccountKey } = await import('../azure/accountKey.js');
  const { createArm } = await import('../azure/arm.js');
  return openInboxWithAccountKey(createArm(environment), readDeployment(environment));
}

async function issue(name: string, options: Options & { readonly validFor: number }): Promise<void> {
  const { issueUploadKey } = await import('../../shared/storage/azure/uploadKeys.js');
  const expiresAt = new Date(Date.now() + options.validFor);
  const url = await issueUploadKey(await openInbox(options), name, expiresAt);
  terminal.info(`Give this to the uploader as WATCHPOST_UPLOAD_URL. It works until ${expiresAt.toDateString()}.`);
  if (options.json) printJson({ name, url, expiresAt });
  else console.log(url);
}

async function list(options: Options): Promise<void> {
  const { listUploadKeys } = await import('../../shared/storage/azure/uploadKeys.js');
  for (const key of await listUploadKeys(await openInbox(options))) {
    if (options.json) printJson(key);
    else console.log(`${key.name}, until ${key.expiresAt?.toDateString() ?? 'revoked'}`);
  }
}

async function revoke(name: string, options: Options): Promise<void> {
  const { revokeUploadKey } = await import('../../shared/storage/azure/uploadKeys.js');
  if (options.azure)
    await (await import('../azure/keepUploadKeys.js')).forgetUploadKey(name, await loadEnvironment(options));
  await revokeUploadKey(await openInbox(options), name);
  terminal.info(`The upload key "${name}" stops working within 30 s.`);
}
