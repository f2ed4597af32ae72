import {
  AzureCliCredential,
  AzureDeveloperCliCredential,
  ChainedTokenCredential,
  ManagedIdentityCredential,
  type TokenCredential,
} from '@azure/identity';
import type { Environment } from '../../config/references.js';
import { MINUTE_MS } from '../../util/time.js';
import { withTimeout } from '../../util/timeout.js';
import { CONNECTION } from '../names.js';

/** The app's managed identity where the settings ask for it; otherwise the user's. */
export function createCredential(environment: Environment): TokenCredential {
  const credential =
    environment[`${CONNECTION}__credential`]?.toLowerCase() === 'managedidentity'
      ? new ManagedIdentityCredential({ clientId: environment[`${CONNECTION}__clientId`] })
      : createUserCredential(environment);
  return {
    getToken: (...args) => withTimeout(credential.getToken(...args), MINUTE_MS, 'Azure gave no token within a minute.'),
  };
}

/** Whoever is signed in to azd or az. */
export function createUserCredential({ AZURE_TENANT_ID: tenantId }: Environment): TokenCredential {
  return new ChainedTokenCredential(
    new AzureDeveloperCliCredential({ tenantId }),
    new AzureCliCredential({ tenantId }),
  );
}
