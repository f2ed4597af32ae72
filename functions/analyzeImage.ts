import { app } from '@azure/functions';
import { uploadFactsOf } from '../shared/storage/inbox.js';
import { CONNECTION, CONTAINERS, UPLOAD_FUNCTION } from '../shared/storage/names.js';
import type { Metadata } from '../shared/storage/storage.js';
import { contextOf } from './context.js';
import { delayOptimiserOnce } from './delayOptimiser.js';

app.storageBlob(UPLOAD_FUNCTION, {
  path: `${CONTAINERS.inbox}/{name}`,
  connection: CONNECTION,
  // Flex Consumption allows only Event Grid, and Azurite raises no events.
  source: process.env.WATCHPOST_BLOB_SOURCE?.toLowerCase() === 'eventgrid' ? 'EventGrid' : 'LogsAndContainerScan',
  async handler(blob, invocation) {
    const { blobTrigger, properties, metadata } = invocation.triggerMetadata ?? {};
    // The name is not read from {name}, as the library would turn a file called 1.50 into the number 1.5.
    const path = String(blobTrigger);
    const prefix = `${CONTAINERS.inbox}/`;
    // The trigger's `path` does not filter Event Grid's events, so those of other containers can arrive here.
    if (!path.startsWith(prefix)) {
      invocation.warn(`Ignored an event from outside ${prefix}. Check the subscription's filter.`);
      return;
    }

    delayOptimiserOnce();
    const { analyzeUpload } = await import('../shared/pipeline/analysis/analyzeUpload.js');
    await analyzeUpload(await contextOf(invocation), {
      ...uploadFactsOf({
        name: path.slice(prefix.length),
        writtenAtMs: timeMsIn(properties, 'lastModified') ?? Date.now(),
        metadata: metadata as Metadata | undefined,
      }),
      bytes: Buffer.isBuffer(blob) ? blob : Buffer.alloc(0),
    });
  },
});

function timeMsIn(record: unknown, key: string): number | undefined {
  const timeMs = typeof record === 'object' && record !== null ? Date.parse(String(Reflect.get(record, key))) : NaN;
  // An unset date arrives as the year 1.
  return timeMs > 0 ? timeMs : undefined;
}
