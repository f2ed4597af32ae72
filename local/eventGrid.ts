import { UPLOAD_FUNCTION } from '../shared/storage/names.js';
import { SECOND_MS } from '../shared/util/time.js';

/** Tells a host of an upload, as Event Grid does. Throws unless the host takes the event. */
export async function raiseBlobCreated(hostUrl: string, blobUrl: string): Promise<void> {
  const { status } = await fetch(`${hostUrl}/runtime/webhooks/blobs?functionName=Host.Functions.${UPLOAD_FUNCTION}`, {
    method: 'POST',
    headers: { 'aeg-event-type': 'Notification', 'Content-Type': 'application/json' },
    body: JSON.stringify({
      eventType: 'Microsoft.Storage.BlobCreated',
      data: { url: blobUrl, blobType: 'BlockBlob', eTag: '' },
    }),
    signal: AbortSignal.timeout(30 * SECOND_MS),
  });
  if (status !== 202) throw new Error(`The host answered ${status} to an event.`);
}
