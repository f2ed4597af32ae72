// The local host's process. Its environment is the app's settings; its arguments are the app's folder, a port, and
// the lease on running queue messages.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Hono } from 'hono';
import { z } from 'zod';
import { paths } from '../../shared/domain/reviewPaths.js';
import { openAccount } from '../../shared/storage/azure/account.js';
import { ConfigError, messageOf } from '../../shared/util/errors.js';
import { listen } from '../listen.js';
import { adminApi } from './adminApi.js';
import { startBlobTrigger } from './blobTrigger.js';
import { eventGridWebhook } from './eventGridWebhook.js';
import type { HostContext } from './hostContext.js';
import { readExtensions } from './hostJson.js';
import { httpTriggers } from './httpTrigger.js';
import { startQueueTrigger } from './queueTrigger.js';
import type { Report } from './report.js';
import { startTimerTrigger } from './timerTrigger.js';
import { type HostedFunction, loadFunctions } from './worker.js';

const DRAIN_TIMEOUT_MS = 8000;

function report(news: Report): void {
  if (process.connected) process.send?.(news, undefined, undefined, () => undefined);
}

async function start([appFolder = '.', port, leaseMs]: string[]): Promise<void> {
  const { main } = z
    .object({ main: z.string() })
    .parse(JSON.parse(readFileSync(join(appFolder, 'package.json'), 'utf8')));
  const functions = await loadFunctions(join(appFolder, main), report);
  const ofType = (type: string): HostedFunction[] => functions.filter(({ trigger }) => trigger.type === type);
  const context: HostContext = {
    account: await openAccount(process.env, 3),
    extensions: readExtensions(join(appFolder, 'host.json'), process.env),
    leaseMs: Number(leaseMs),
    onStorageError: (error) => report({ type: 'log', level: 'warning', message: `Storage: ${messageOf(error)}` }),
  };

  // The port is taken first, so that a second host on it fails before it has claimed any work.
  let routes: Pick<Hono, 'fetch'> = new Hono();
  const server = await listen((request) => routes.fetch(request), Number(port));
  process.env.WEBSITE_HOSTNAME = new URL(server.url).host;
  const blobTriggers = await Promise.all(ofType('blobTrigger').map((hosted) => startBlobTrigger(hosted, context)));
  const triggers = [
    ...blobTriggers,
    ...ofType('queueTrigger').map((hosted) => startQueueTrigger(hosted, context)),
    ...ofType('timerTrigger').map(startTimerTrigger),
  ];
  routes = new Hono()
    .get('/', (context) => context.redirect(paths.timeline()))
    .route('/', eventGridWebhook(blobTriggers))
    .route('/', adminApi(ofType('timerTrigger')))
    .route('/', httpTriggers(ofType('httpTrigger')));

  const stop = (): void => {
    setTimeout(() => process.exit(), DRAIN_TIMEOUT_MS);
    void Promise.all(triggers.map((trigger) => trigger.stop())).finally(() => process.exit());
  };
  if (!process.connected) {
    stop();
    return;
  }
  process.once('disconnect', stop);
  report({ type: 'ready', url: server.url, functions: functions.map(({ name }) => name) });
}

await start(process.argv.slice(2)).catch((error: unknown) => {
  if (!(error instanceof ConfigError)) throw error;
  report({ type: 'refused', message: error.message });
});
