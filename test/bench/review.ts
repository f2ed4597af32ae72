// What the review page's first page costs in storage requests, with few visits and with many.
import pMap from 'p-map';
import { terminal } from '../../cli/terminal.js';
import { startStack } from '../../local/stack.js';
import { createServices } from '../../shared/pipeline/azureServices.js';
import { eventIdOf } from '../../shared/storage/names.js';
import { Store } from '../../shared/storage/store.js';
import { shortHash } from '../../shared/util/hash.js';
import { web } from '../../shared/web/app.js';
import { proxyStorage } from '../support/faultyProxy.js';
import { medianTimesMs } from './measure.js';
import { hold } from './targets.js';

const WATCHPOST_ACCESS_KEY = 'only-for-the-benchmark';

const stack = await startStack({ environment: process.env });
let requestCount = 0;
const storage = await proxyStorage(stack.connectionString, () => void (requestCount += 1));

async function measure(visitCount: number) {
  const { visits } = new Store(stack.account);
  const timesMs = Array.from({ length: visitCount }, (_, index) => 1_781_640_240_000 + 600_000 * index);
  await pMap(
    timesMs,
    (atMs) => {
      const id = eventIdOf(atMs, shortHash(String(atMs)));
      const arrivals = [
        { thing: 1, label: 'person', atMs, eventId: id, box: [0.4, 0.4, 0.5, 0.7] as const, confidence: 0.9 },
      ];
      return visits.merge('drive', { id, startMs: atMs, endMs: atMs, arrivals, stills: [id], alert: true });
    },
    { concurrency: 8 },
  );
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
    `${visitCount} visits: ${requests} requests for the page, which has ${thumbnails} cards; ${page.toFixed(0)} ms`,
  );
  return requests + thumbnails;
}

const [few, many] = [await measure(100), await measure(10_000)];
hold('storage requests at 10,000 visits over 100', many / few, { atMost: 1 });
storage.close();
await stack.stop();
