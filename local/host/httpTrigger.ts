import { Hono } from 'hono';
import { z } from 'zod';
import type { HostedFunction } from './worker.js';

const answerSchema = z.object({
  http: z.object({
    statusCode: z.coerce.number(),
    headers: z.record(z.string(), z.string()),
    body: z.object({ bytes: z.instanceof(Uint8Array) }),
  }),
});

/** Serves each function under /api/. Of route templates it knows plain paths and a closing {*name}. */
export function httpTriggers(functions: readonly HostedFunction[]): Hono {
  const routes = new Hono();
  for (const hosted of functions) {
    const { route, methods } = z
      .object({ route: z.string().default(hosted.name), methods: z.array(z.string()) })
      .parse(hosted.trigger);
    routes.on(methods, `/api/${route.replace(/\{\*\w+\}$/, '*')}`, async ({ req: { raw, path } }) => {
      const { method, url } = raw;
      const body = { bytes: Buffer.from(await raw.arrayBuffer()) };
      const input = { http: { method, url, headers: Object.fromEntries(raw.headers), body } };
      const {
        statusCode: status,
        headers,
        body: sent,
      } = answerSchema.parse(await hosted.invoke({ subject: path, input })).http;
      return new Response(sent.bytes.length > 0 ? sent.bytes : null, { status, headers });
    });
  }
  return routes;
}
