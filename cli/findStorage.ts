import { type Environment, readVariable } from '../shared/config/references.js';
import { type Account, openAccount } from '../shared/storage/account.js';
import { CONNECTION } from '../shared/storage/names.js';
import { ConfigError } from '../shared/util/errors.js';
import { findRunningStack } from './local/runningStack.js';

/** Someone is waiting at the terminal. */
const MAX_TRIES = 2;

/** The storage that the settings name or, failing that, the running local stack's. */
export async function findStorage(environment: Environment, dataFolder: string): Promise<Account> {
  const configured = readVariable(environment, CONNECTION);
  const isEmulator = /^UseDevelopmentStorage=true/i.test(configured ?? '');
  if (configured && !isEmulator) return openAccount(environment, MAX_TRIES);

  const local = await findRunningStack(dataFolder);
  if (local) return openAccount({ [CONNECTION]: local }, MAX_TRIES);
  if (configured ?? readVariable(environment, `${CONNECTION}__blobServiceUri`))
    return openAccount(environment, MAX_TRIES);
  throw new ConfigError(`No storage was found. Start "watchpost dev", or set ${CONNECTION} to a connection string.`);
}
