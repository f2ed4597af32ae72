/** Tells a host of an upload, as Event Grid does. Resolves to whether the host took the event. */
export async function raiseBlobCreated(hostUrl: string, blobUrl: string) {
  const response = await fetch(`${hostUrl}/runtime/webhooks/blobs?functionName=Host.Functions.analyzeImage`, {
    method: 'POST',
    headers: { 'aeg-event-type': 'Notification' },
    body: JSON.stringify({ data: { url: blobUrl } }),
  }).catch(() => undefined);
  return response?.status === 202;
}
