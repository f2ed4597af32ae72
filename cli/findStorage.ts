import { sendsRealMail } from '../local/localEmail.js';
import { DEFAULT_DATA_FOLDER, findRunningStack } from '../local/runningStack.js';
import type { Project } from '../shared/config/project.js';
import { type Environment, readVariable } from '../shared/config/references.js';
import type { Account } from '../shared/storage/account.js';
import { CONNECTION } from '../shared/storage/names.js';
import { ConfigError } from '../shared/util/errors.js';

/** Storage is tried only twice, since someone is waiting at the terminal. */
export const MAX_TRIES = 2;

export interface StorageOptions {
  readonly data?: string;
  readonly azure?: boolean;
}

/** The storage that the settings name or, failing that, the running local stack's. */
export async function findStorage(
  environment: Environment,
  { data = DEFAULT_DATA_FOLDER }: StorageOptions,
): Promise<Account> {
  const { openAccount } = await import('../shared/storage/account.js');
  const configured =
    readVariable(environment, CONNECTION) ?? readVariable(environment, `${CONNECTION}__blobServiceUri`);
  const isLocal = configured === undefined || /^UseDevelopmentStorage=true/i.test(configured);
  const running = isLocal ? (await findRunningStack(data))?.connectionString : undefined;
  if (running) return openAccount({ [CONNECTION]: running }, MAX_TRIES);
  if (!isLocal) return openAccount(environment, MAX_TRIES);
  throw new ConfigError(
    `No storage was found. Start "watchpost dev" in this folder, add --azure for the deployment, or set ${CONNECTION} to a connection string. To upload, WATCHPOST_UPLOAD_URL is enough.`,
  );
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
