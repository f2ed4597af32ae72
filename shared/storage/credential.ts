import {
  AzureCliCredential,
  AzureDeveloperCliCredential,
  ChainedTokenCredential,
  ManagedIdentityCredential,
  type TokenCredential,
} from '@azure/identity';
import type { Environment } from '../config/references.js';
import { CONNECTION } from './names.js';

/** The app's managed identity where the settings ask for it; otherwise the user's. */
export function createCredential(environment: Environment): TokenCredential {
  return environment[`${CONNECTION}__credential`]?.toLowerCase() === 'managedidentity'
    ? new ManagedIdentityCredential({ clientId: environment[`${CONNECTION}__clientId`] })
    : createUserCredential(environment);
}

/** Whoever is signed in to azd or az. */
export function createUserCredential({ AZURE_TENANT_ID: tenantId }: Environment): TokenCredential {
  return new ChainedTokenCredential(
    new AzureDeveloperCliCredential({ tenantId }),
    new AzureCliCredential({ tenantId }),
  );
}
