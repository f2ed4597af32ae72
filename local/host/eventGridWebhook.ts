import { Hono } from 'hono';
import { z } from 'zod';
import type { BlobTrigger } from './blobTrigger.js';

const eventSchema = z.object({ data: z.object({ url: z.url(), eTag: z.string().default('') }) });

/** POST /runtime/webhooks/blobs, where Event Grid delivers. */
export function eventGridWebhook(triggers: readonly BlobTrigger[]): Hono {
  const routes = new Hono();
  routes.post('/runtime/webhooks/blobs', async (context) => {
    const body: unknown = await context.req.json().catch(() => undefined);
    const { data: events } = z.array(eventSchema).safeParse([body].flat());
    if (!events || context.req.header('aeg-event-type') !== 'Notification') return context.body(null, 400);

    // Like the real host, this accepts an event for an unknown function and throws it away.
    const trigger = triggers.find(({ name }) => `Host.Functions.${name}` === context.req.query('functionName'));
    for (const { data } of events) {
      const { hostname, pathname } = new URL(data.url);
      // An emulator's address starts with the account.
      const [container = '', ...name] = pathname.split('/').slice(hostname.includes('.blob.') ? 1 : 2);
      await trigger?.announce(container, decodeURIComponent(name.join('/')), data.eTag);
    }
    return context.body(null, 202);
  });
  return routes;
}
