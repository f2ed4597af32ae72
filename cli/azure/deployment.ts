import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { z } from 'zod';
import type { Environment } from '../../shared/config/references.js';
import { CONNECTION } from '../../shared/storage/names.js';
import { codeOf, ConfigError } from '../../shared/util/errors.js';

/** The outputs of infra/main.bicep. */
export const deploymentSchema = z.object({
  WATCHPOST_APP_ID: z.string(),
  WATCHPOST_APP_URL: z.string(),
  WATCHPOST_STORAGE_ID: z.string(),
  WATCHPOST_BLOB_URL: z.string(),
  WATCHPOST_QUEUE_URL: z.string(),
  WATCHPOST_TOPIC_ID: z.string(),
});

export type Deployment = z.infer<typeof deploymentSchema>;

export function readDeployment(environment: Environment): Deployment {
  const { data } = deploymentSchema.safeParse(environment);
  if (!data) throw new ConfigError('This azd environment has not been deployed. Run "azd up".');
  return data;
}

/** The settings of azd's current environment, with storage pointed at its deployment. */
export async function loadAzureEnvironment(): Promise<Environment> {
  const { stdout } = await promisify(execFile)('azd', ['env', 'get-values', '--output', 'json', '--no-prompt']).catch(
    (error: unknown) => {
      throw new ConfigError(
        codeOf(error) === 'ENOENT'
          ? '--azure needs the Azure Developer CLI (azd): https://aka.ms/azd'
          : '--azure: azd has no environment here. Run this in the folder where you ran "azd up".',
      );
    },
  );
  const values = z.record(z.string(), z.string()).parse(JSON.parse(stdout));
  const deployment = readDeployment(values);
  return {
    ...process.env,
    ...values,
    [CONNECTION]: undefined,
    [`${CONNECTION}__blobServiceUri`]: deployment.WATCHPOST_BLOB_URL,
    [`${CONNECTION}__queueServiceUri`]: deployment.WATCHPOST_QUEUE_URL,
  };
}
