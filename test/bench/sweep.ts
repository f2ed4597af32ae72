// How soon the timer finds an upload of the agent's whose event was lost, and at what cost, in a small and a large inbox.
// Azurite would take hours to fill and list the large one, so a server here gives the inbox's listings, as Azure writes them.
import { listen } from '../../local/listen.js';
import { startStack } from '../../local/stack.js';
import { createServices } from '../../shared/pipeline/azureServices.js';
import { sweepInbox } from '../../shared/pipeline/upkeep/sweepInbox.js';
import { openAccount } from '../../shared/storage/azure/account.js';
import { Inbox } from '../../shared/storage/inbox.js';
import { toTimestamp } from '../../shared/storage/names.js';
import { HOUR_MS, MINUTE_MS } from '../../shared/util/time.js';
import { recordingLog } from '../support/log.js';
import { median, processorMs, rounded } from './measure.js';
import { aim, hold } from './targets.js';

const [CAMERA_COUNT, STILL_EVERY_MS, PAGE_SIZE, ROUNDS] = [10, 288_000, 5000, 40];

function listing(files: { name: string; atMs: number }[], query: URLSearchParams) {
  const [prefix, marker] = [query.get('prefix') ?? '', query.get('marker') ?? ''];
  const firstFrom = (name: string) => {
    let [low, high] = [0, files.length];
    while (low < high)
      if (files[(low + high) >> 1]!.name < name) low = ((low + high) >> 1) + 1;
      else high = (low + high) >> 1;
    return low;
  };
  const [from, until] = [firstFrom(marker || prefix), firstFrom(`${prefix}~`)];
  const end = query.has('delimiter') ? until : Math.min(until, from + PAGE_SIZE);
  const entries = query.has('delimiter')
    ? Array.from({ length: CAMERA_COUNT }, (_, camera) => `<BlobPrefix><Name>camera${camera}/</Name></BlobPrefix>`)
    : files
        .slice(from, end)
        .map(
          ({ name, atMs }) =>
            `<Blob><Name>${name}</Name><Properties><Last-Modified>${new Date(atMs).toUTCString()}</Last-Modified><Etag>0x1</Etag><Content-Length>400000</Content-Length><Content-Type>image/jpeg</Content-Type><BlobType>BlockBlob</BlobType></Properties><Metadata><capturedat>${new Date(atMs).toISOString()}</capturedat></Metadata></Blob>`,
        );
  return `<EnumerationResults ServiceEndpoint="x" ContainerName="inbox"><Blobs>${entries.join('')}</Blobs><NextMarker>${end < until ? files[end]!.name : ''}</NextMarker></EnumerationResults>`;
}

async function measure(fileCount: number) {
  const stack = await startStack({ environment: process.env });
  const startMs = Date.UTC(2026, 5, 16, 12, 2);
  const fileAt = (camera: number, atMs: number) => ({ name: `camera${camera}/${toTimestamp(atMs)}.jpg`, atMs });
  // These are older than the timer looks, as uploads that have their events are to it.
  const files = Array.from({ length: fileCount }, (_, index) =>
    fileAt(index % CAMERA_COUNT, startMs - 1.1 * HOUR_MS - STILL_EVERY_MS * Math.floor(index / CAMERA_COUNT)),
  );
  let [nowMs, listCount] = [startMs, 0];
  const server = await listen(
    ({ url }) => (
      listCount++,
      new Response(listing(files, new URL(url).searchParams), { headers: { 'Content-Type': 'application/xml' } })
    ),
  );
  const log = recordingLog();
  const context = { ...(await createServices(stack.environment, log, () => nowMs)), log };
  const account = await openAccount({
    AzureWebJobsStorage: stack.connectionString.replace(/BlobEndpoint=http:\/\/[^/]+/, `BlobEndpoint=${server.url}`),
  });
  const queued: unknown[] = [];
  Object.assign(context.store, {
    inbox: new Inbox(account.container('inbox')),
    deliveries: { add: ({ analyse }: { analyse: string }) => queued.push(analyse) },
  });

  const rounds: { cpuMs: number; listCount: number; isFound: boolean }[] = [];
  for (; rounds.length < ROUNDS; nowMs += 5 * MINUTE_MS) {
    const lost = fileAt(CAMERA_COUNT - 1 - (rounds.length % CAMERA_COUNT), nowMs - MINUTE_MS);
    files.push(lost);
    files.sort((a, b) => (a.name < b.name ? -1 : 1));
    listCount = 0;
    const cpuMs = await processorMs(async () => sweepInbox(context, await context.setups.current(log)));
    rounds.push({ cpuMs, listCount, isFound: queued.includes(lost.name) });
  }
  await Promise.all([server.close(), stack.stop()]);
  // By then the pass through the large inbox has ended.
  const resting = rounds.slice(24, 36);
  return {
    notFoundInOneRound: rounds.filter(({ isFound }) => !isFound).length,
    restingMs: median(resting.map(({ cpuMs }) => cpuMs)),
    restingLists: median(resting.map((round) => round.listCount)),
    costliestMs: Math.max(...rounds.map(({ cpuMs }) => cpuMs)),
  };
}

const [few, many] = [await measure(2000), await measure(200_000)];
console.table({ '2,000 files': rounded(few), '200,000 files': rounded(many) });
hold('lost events that cost more than one round', few.notFoundInOneRound + many.notFoundInOneRound, { atMost: 0 });
hold('listings of a round between passes, at 200,000 files over 2,000', many.restingLists / few.restingLists, {
  atMost: 1,
});
aim('its processor time, likewise', many.restingMs / few.restingMs, { atMost: 1.5 });
process.exit();
