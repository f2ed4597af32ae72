import { sendsRealMail } from '../local/localEmail.js';
import { remoteStorage } from '../local/remoteStorage.js';
import { DEFAULT_DATA_FOLDER, findRunningStack } from '../local/runningStack.js';
import type { Project } from '../shared/config/project.js';
import { type Environment, readVariable } from '../shared/config/references.js';
import type { Account } from '../shared/storage/azure/account.js';
import { CONNECTION } from '../shared/storage/names.js';
import type { Storage } from '../shared/storage/storage.js';
import { ConfigError } from '../shared/util/errors.js';

/** Storage is tried only twice, since someone is waiting at the terminal. */
export const MAX_TRIES = 2;

export interface StorageOptions {
  readonly data?: string;
  readonly azure?: boolean;
}

/** The storage that the settings name or, failing that, that of the `run` or `dev` in this folder. */
export async function findStorage(environment: Environment, options: StorageOptions): Promise<Storage> {
  const running = namesAccount(environment) ? undefined : await findRunningStack(options.data ?? DEFAULT_DATA_FOLDER);
  return running?.storage ? remoteStorage(running.storage) : findAccount(environment, options);
}

/** The same, for what only Azure or its emulator can do. */
export async function findAccount(
  environment: Environment,
  { data = DEFAULT_DATA_FOLDER }: StorageOptions,
): Promise<Account> {
  const { openAccount } = await import('../shared/storage/azure/account.js');
  if (namesAccount(environment)) return openAccount(environment, MAX_TRIES);
  const running = await findRunningStack(data);
  if (running?.connectionString) return openAccount({ [CONNECTION]: running.connectionString }, MAX_TRIES);
  throw new ConfigError(
    running?.storage
      ? 'That needs Azure storage, and "watchpost run" has none. Add --azure for the deployment.'
      : `No storage was found. Start "watchpost run" or "watchpost dev" in this folder, add --azure for the deployment, or set ${CONNECTION} to a connection string. To upload, WATCHPOST_UPLOAD_URL is enough.`,
  );
}

function namesAccount(environment: Environment): boolean {
  const configured =
    readVariable(environment, CONNECTION) ?? readVariable(environment, `${CONNECTION}__blobServiceUri`);
  return configured !== undefined && !/^UseDevelopmentStorage=true/i.test(configured);
}

/** While the running stack keeps mail in its local inbox, other commands send there too. */
export async function withRunningInbox(
  project: Project,
  { data = DEFAULT_DATA_FOLDER, azure }: StorageOptions,
): Promise<Project> {
  const inboxSettings =
    azure || sendsRealMail(project.environment) ? undefined : (await findRunningStack(data))?.inboxSettings;
  return { ...project, environment: { ...project.environment, ...inboxSettings } };
}
