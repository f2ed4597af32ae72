// What the review page's first page costs in storage requests, with few events and with many.
import { terminal } from '../../cli/terminal.js';
import { startStack } from '../../local/stack.js';
import { createServices } from '../../shared/pipeline/services.js';
import { Store } from '../../shared/storage/store.js';
import { web } from '../../shared/web/app.js';
import { storeEvents } from '../support/events.js';
import { proxyStorage } from '../support/faultyProxy.js';
import { medianTimesMs } from './measure.js';
import { hold } from './targets.js';

const WATCHPOST_ACCESS_KEY = 'only-for-the-benchmark';

const stack = await startStack({ environment: process.env });
let requestCount = 0;
const storage = await proxyStorage(stack.connectionString, () => void (requestCount += 1));

async function measure(eventCount: number) {
  await storeEvents(new Store(stack.account), eventCount, (index) => ({ atMs: 1_781_640_240_000 + 60_000 * index }));
  const services = await createServices(
    { AzureWebJobsStorage: storage.connectionString, WATCHPOST_ACCESS_KEY },
    terminal,
  );
  const request = new Request('http://127.0.0.1/api/review', {
    headers: { Authorization: `Bearer ${WATCHPOST_ACCESS_KEY}` },
  });
  const load = async () => (await web.fetch(request, { ...services, log: terminal })).text();
  requestCount = 0;
  const thumbnails = (await load()).match(/thumbnail\.jpg/g)!.length;
  const requests = requestCount;
  const { page } = await medianTimesMs(9, { page: load });
  console.log(
    `${eventCount} events: ${requests} requests, and one for each of ${thumbnails} thumbnails; ${page.toFixed(0)} ms`,
  );
  return requests + thumbnails;
}

const [few, many] = [await measure(100), await measure(10_000)];
hold('storage requests at 10,000 events over 100', many / few, { atMost: 1 });
storage.close();
await stack.stop();
