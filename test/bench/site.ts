import { EventEmitter, once } from 'node:events';
import { raiseBlobCreated } from '../../local/eventGrid.js';
import { listen } from '../../local/listen.js';
import { startStack } from '../../local/stack.js';
import { startHost } from '../../local/startHost.js';
import { CONTAINERS } from '../../shared/storage/names.js';
import { Store } from '../../shared/storage/store.js';
import { proxyStorage } from '../support/faultyProxy.js';
import { recordingLog } from '../support/log.js';
import { until } from '../support/until.js';
import { timeMs } from './measure.js';

/** Left out: the host's queues and download, the look at the configuration every 10 s, and the timer's listing. */
const isOfTheFunction = (url = '') =>
  !/azure-webjobs|\/inbox\/|watchpost\.yaml|cameras\?.*comp=list|\/messages\?numofmessages/.test(url);

/** The local host sets this for the C library. Azure starts its worker before the app's settings arrive. */
export const AS_ON_AZURE = { MALLOC_ARENA_MAX: undefined };

/** The function app in a host of its own, with its storage requests counted and a SendGrid that takes everything. */
export async function startSite(appFolder?: string, yaml?: string, settings = {}) {
  const stack = await startStack({ environment: process.env });
  const store = new Store(stack.account);
  if (yaml) await store.config.writeCurrent(Buffer.from(yaml));
  let requestCount = 0;
  const storage = await proxyStorage(
    stack.connectionString,
    ({ url }) => void (requestCount += Number(isOfTheFunction(url))),
  );
  const emails: { file?: string; subject: string; atMs: number }[] = [];
  const sendGrid = await listen(async (request) => {
    const body = await request.text();
    emails.push({ file: /File: (\S+)/.exec(body)?.[1], subject: JSON.parse(body).subject, atMs: performance.now() });
    return new Response(null, { status: 202 });
  });
  const finishes = new EventEmitter();
  const host = await startHost({
    appFolder,
    log: { ...recordingLog(), error: console.error },
    onFinished: ({ subject }) => finishes.emit(subject),
    environment: {
      ...stack.environment,
      AzureWebJobsStorage: storage.connectionString,
      ...settings,
      WATCHPOST_BLOB_SOURCE: 'EventGrid',
      WATCHPOST_SENDGRID_URL: sendGrid.url,
      WATCHPOST_EMAIL_FROM: 'watchpost@example.org',
      WATCHPOST_EMAIL_TO: 'owner@example.org',
    },
  });

  return {
    pid: host.process.pid!,
    url: host.url,
    store,
    emails,
    /** Resolves when the still's run has ended. */
    async upload(name: string, bytes: Buffer, isEmailDue = false) {
      const blob = stack.account.blobs.getContainerClient('inbox').getBlockBlobClient(name);
      const uploadMs = await timeMs(() => blob.uploadData(bytes));
      const [triggeredMs, requestsBefore] = [performance.now(), requestCount];
      await Promise.all([once(finishes, name), raiseBlobCreated(host.url, blob.url)]);
      // While three other runs are sending, an email goes by the queue.
      if (isEmailDue) await until(`the email of ${name}`, () => emails.some(({ file }) => file === name));
      const email = emails.findLast(({ file }) => file === name);
      return { uploadMs, latencyMs: email && email.atMs - triggeredMs, requests: requestCount - requestsBefore };
    },
    /** All that Watchpost has written, which leaves out the uploads. */
    async storedBytes() {
      let bytes = 0;
      for (const name of Object.values(CONTAINERS).filter((container) => container !== CONTAINERS.inbox)) {
        for await (const { properties } of stack.account.blobs.getContainerClient(name).listBlobsFlat())
          bytes += properties.contentLength!;
      }
      return bytes;
    },
    async stop() {
      await host.stop();
      storage.close();
      await Promise.all([sendGrid.close(), stack.stop()]);
    },
  };
}
