import {
  AzureCliCredential,
  AzureDeveloperCliCredential,
  ChainedTokenCredential,
  ManagedIdentityCredential,
  type TokenCredential,
} from '@azure/identity';
import type { Environment } from '../config/references.js';
import { CONNECTION } from './names.js';

/** The app's managed identity where the settings ask for it; otherwise whoever is signed in to azd or az. */
export function createCredential(environment: Environment): TokenCredential {
  if (environment[`${CONNECTION}__credential`]?.toLowerCase() === 'managedidentity') {
    return new ManagedIdentityCredential({ clientId: environment[`${CONNECTION}__clientId`] });
  }
  return new ChainedTokenCredential(new AzureDeveloperCliCredential(), new AzureCliCredential());
}
