import type { Environment } from '../config/references.js';
import { openAccount } from '../storage/azure/account.js';
import type { Log } from '../util/log.js';
import { type Services, servicesOver } from './services.js';

/** The services of a function app, over the storage account that its settings name. */
export async function createServices(environment: Environment, log: Log, nowMs = Date.now): Promise<Services> {
  return servicesOver(await openAccount(environment), environment, log, nowMs);
}
