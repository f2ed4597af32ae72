import { deserialize, serialize } from 'node:v8';
import { Hono } from 'hono';
import { type ContainerMethod, STORAGE_PATH, type StorageCall } from '../local/remoteStorage.js';
import { isSameSecret } from '../shared/domain/grants.js';
import { inTurnIfLarge } from '../shared/picture/largeFiles.js';
import type { Context } from '../shared/pipeline/services.js';
import { messageOf } from '../shared/util/errors.js';
import { web } from '../shared/web/app.js';
import { problemPage } from '../shared/web/pages/signIn.js';
import { underPublicPath } from '../shared/web/publicPath.js';
import type { EmbeddedStorage } from './storage/embeddedStorage.js';

const INSUFFICIENT_STORAGE = 507;

/** The review page and its API as on Azure, and the storage for other commands that hold `token`. */
export function homeRoutes(context: Context, storage: EmbeddedStorage, token: string): Pick<Hono, 'fetch'> {
  return new Hono()
    .use(STORAGE_PATH, async (exchange, next) => {
      if (!isSameSecret(exchange.req.header('Authorization') ?? '', `Bearer ${token}`)) return exchange.body(null, 401);
      return inTurnIfLarge(Number(exchange.req.header('Content-Length')), next);
    })
    .post(STORAGE_PATH, async (exchange) => {
      const { container, method, args } = deserialize(Buffer.from(await exchange.req.arrayBuffer())) as StorageCall;
      const target: Record<ContainerMethod, (...args: never[]) => Promise<unknown>> = storage.container(container);
      const result = await target[method](...(args as never[]));
      if (method === 'write' || method === 'delete') storage.confirmSaved();
      return new Response(serialize(result));
    })
    .all('/api/*', underPublicPath(context.settings.WATCHPOST_PUBLIC_URL), async (exchange) => {
      const changesBefore = storage.database.changeCount;
      const response = await web.fetch(exchange.req.raw, context);
      if (exchange.req.method === 'POST' && storage.database.changeCount > changesBefore) storage.confirmSaved();
      return response;
    })
    .onError((error, exchange) => {
      const [{ req }, message] = [exchange, messageOf(error)];
      if (req.path === STORAGE_PATH) return exchange.text(message, INSUFFICIENT_STORAGE);
      return req.header('Accept')?.includes('text/html')
        ? exchange.html(problemPage(message), INSUFFICIENT_STORAGE)
        : exchange.json({ error: message }, INSUFFICIENT_STORAGE);
    });
}
