import type { TokenCredential } from '@azure/identity';
import { z } from 'zod';
import type { Environment } from '../../shared/config/references.js';
import { createUserCredential } from '../../shared/storage/azure/credential.js';
import { oneLine } from '../../shared/util/text.js';
import { MINUTE_MS } from '../../shared/util/time.js';

/** One request to Azure Resource Manager. `path` is a resource's id and what follows it. */
export type Arm = <T>(method: string, path: string, answer: z.ZodType<T>, body?: unknown) => Promise<T>;

const errorSchema = z.object({ error: z.object({ message: z.string() }) });

export class ArmError extends Error {
  constructor(
    readonly status: number,
    detail: string,
  ) {
    super(`Azure answered ${status}. ${oneLine(detail, 500)}`.trim());
  }
}

export function createArm(
  environment: Environment,
  baseUrl = 'https://management.azure.com',
  credential: TokenCredential = createUserCredential(environment),
): Arm {
  return async (method, path, answer, body) => {
    const response = await fetch(baseUrl + path, {
      method,
      headers: {
        Authorization: `Bearer ${(await credential.getToken(`${baseUrl}/.default`))?.token ?? ''}`,
        'Content-Type': 'application/json',
      },
      body: body === undefined ? undefined : JSON.stringify(body),
      signal: AbortSignal.timeout(MINUTE_MS),
    }).catch((error: unknown) => {
      throw new Error('Azure cannot be reached.', { cause: error });
    });
    const json: unknown = await response.json().catch(() => undefined);
    if (response.ok) return answer.parse(json);
    // Event Grid's complaints quote the webhook's address, key included.
    const detail = errorSchema.safeParse(json).data?.error.message.replace(/code=[^\s&"']+/g, 'code=[key]') ?? '';
    throw new ArmError(response.status, detail);
  };
}
