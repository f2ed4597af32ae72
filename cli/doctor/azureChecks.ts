import { z } from 'zod';
import type { Environment } from '../../shared/config/references.js';
import { messageOf } from '../../shared/util/errors.js';
import { type Arm, createArm } from '../azure/arm.js';
import { type Deployment, readDeployment } from '../azure/deployment.js';
import { readSubscriptionState } from '../azure/subscription.js';
import type { Check } from './check.js';

const referencesSchema = z.object({
  value: z.array(z.object({ name: z.string(), properties: z.object({ status: z.string() }) })),
});

/** The checks that must ask Azure Resource Manager. */
export function azureChecks(environment: Environment, arm = createArm(environment)): Check[] {
  const deployment = readDeployment(environment);
  return [
    { name: 'Key Vault', run: () => checkReferences(arm, deployment) },
    { name: 'Event Grid', run: () => checkSubscription(arm, deployment) },
  ];
}

async function checkReferences(arm: Arm, { WATCHPOST_APP_ID }: Deployment): Promise<string> {
  const path = `${WATCHPOST_APP_ID}/config/configreferences/appsettings?api-version=2024-04-01`;
  const { value } = await arm('GET', path, referencesSchema);
  const problems = value
    .filter(({ properties }) => properties.status !== 'Resolved')
    .map(({ name, properties }) => `${name} is an unresolved Key Vault reference (${properties.status}).`);
  if (problems.length > 0) throw new Error(`${problems.join(' ')} Run "azd provision" again, then restart the app.`);
  return 'The app can read its secrets.';
}

async function checkSubscription(arm: Arm, deployment: Deployment): Promise<string> {
  const state = await readSubscriptionState(arm, deployment).catch(messageOf);
  if (state !== 'Succeeded')
    throw new Error(`Uploads do not reach the function (${state}). Run "azd hooks run postdeploy".`);
  return 'The function is subscribed to uploads.';
}
