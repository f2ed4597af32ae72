import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { MAX_PICTURE_BYTES } from '../../shared/picture/limits.js';
import { CONTAINERS, DEAD_LETTER_CONTAINER, UPLOAD_FUNCTION } from '../../shared/storage/names.js';
import type { Arm } from './arm.js';
import type { Deployment } from './deployment.js';

/** The storage operations that end an upload. SFTP and Data Lake also raise an event when the file is still empty. */
const FINISHING_OPERATIONS = ['PutBlob', 'PutBlockList', 'CopyBlob', 'FlushWithClose', 'SftpCommit'];
const MAX_POLLS = 60;

const keysSchema = z.object({ systemKeys: z.object({ blobs_extension: z.string().optional() }).nullish() });
const stateSchema = z.object({ properties: z.object({ provisioningState: z.string() }) });

const pathOf = ({ WATCHPOST_TOPIC_ID }: Deployment): string =>
  `${WATCHPOST_TOPIC_ID}/eventSubscriptions/uploads?api-version=2022-06-15`;

export function subscriptionProperties(deployment: Deployment, key: string): object {
  // Without this prefix the host accepts every event and throws it away.
  const query = new URLSearchParams({ functionName: `Host.Functions.${UPLOAD_FUNCTION}`, code: key });
  return {
    eventDeliverySchema: 'EventGridSchema',
    destination: {
      endpointType: 'WebHook',
      properties: { endpointUrl: `${deployment.WATCHPOST_APP_URL}/runtime/webhooks/blobs?${query.toString()}` },
    },
    filter: {
      includedEventTypes: ['Microsoft.Storage.BlobCreated'],
      subjectBeginsWith: `/blobServices/default/containers/${CONTAINERS.inbox}/blobs/`,
      advancedFilters: [
        { operatorType: 'StringIn', key: 'data.api', values: FINISHING_OPERATIONS },
        // The host reads a whole blob into memory before the function can refuse it.
        { operatorType: 'NumberLessThanOrEquals', key: 'data.contentLength', value: MAX_PICTURE_BYTES },
      ],
    },
    retryPolicy: { maxDeliveryAttempts: 30, eventTimeToLiveInMinutes: 1440 },
    deadLetterWithResourceIdentity: {
      identity: { type: 'SystemAssigned' },
      deadLetterDestination: {
        endpointType: 'StorageBlob',
        properties: { resourceId: deployment.WATCHPOST_STORAGE_ID, blobContainerName: DEAD_LETTER_CONTAINER },
      },
    },
  };
}

/** Points Event Grid at the function. Safe to repeat, and it fails until the deployed code has started. */
export async function subscribeToUploads(arm: Arm, deployment: Deployment, pollIntervalMs = 3000): Promise<void> {
  // Wakes the app: it makes its key as it starts, and Event Grid's handshake may not wait for a cold start.
  await fetch(deployment.WATCHPOST_APP_URL, { signal: AbortSignal.timeout(30_000) }).catch(() => undefined);
  const keysPath = `${deployment.WATCHPOST_APP_ID}/host/default/listkeys?api-version=2024-04-01`;
  const key = (await arm('POST', keysPath, keysSchema)).systemKeys?.blobs_extension;
  if (!key) throw new Error('The function app has not made its key for Event Grid.');

  const body = { properties: subscriptionProperties(deployment, key) };
  let state = (await arm('PUT', pathOf(deployment), stateSchema, body)).properties.provisioningState;
  for (let polls = 0; polls < MAX_POLLS && /^(Creating|Updating)$/.test(state); polls++) {
    await sleep(pollIntervalMs);
    state = await readSubscriptionState(arm, deployment);
  }
  if (state !== 'Succeeded') throw new Error(`The Event Grid subscription's state is ${state}.`);
}

export async function readSubscriptionState(arm: Arm, deployment: Deployment): Promise<string> {
  return (await arm('GET', pathOf(deployment), stateSchema)).properties.provisioningState;
}
