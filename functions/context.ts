import type { InvocationContext } from '@azure/functions';
import type { Context, Services } from '../shared/pipeline/services.js';

let services: Promise<Services> | undefined;

/** Joins what the process keeps to this invocation's log. */
export async function contextOf(invocation: InvocationContext): Promise<Context> {
  services ??= import('../shared/pipeline/azureServices.js').then(({ createServices }) =>
    createServices(process.env, invocation),
  );
  return { ...(await services), log: invocation };
}
