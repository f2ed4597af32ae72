import { readCameraState } from '../shared/pipeline/cameraState.js';
import { flushOutbox } from '../shared/pipeline/delivery/outbox.js';
import type { Context } from '../shared/pipeline/services.js';
import { deliverySchema } from '../shared/storage/formats.js';
import { idOfDelivery, QUEUES } from '../shared/storage/names.js';
import { toIso } from '../shared/util/time.js';
import type { EmbeddedStorage } from './storage/embeddedStorage.js';
import { UPLOADS_AT_ONCE } from './triggers.js';

// The pipeline gives a run two minutes before it takes it for dead. At a start, every earlier run is known to be.

/** Comes before the triggers start. What was being sent, or waits for a retry, is due now. */
export async function releaseClaims({ store, nowMs }: Context, storage: EmbeddedStorage): Promise<void> {
  // One of these may be what ended the process, and must not do so for ever.
  for (const upload of storage.uploads.peek(UPLOADS_AT_ONCE)) storage.uploads.putBack(upload, upload.tries + 1);

  const deliveries = storage.queue(QUEUES.deliveries);
  for (const queued of deliveries.peekAll()) {
    const { data: delivery } = deliverySchema.safeParse(queued.body);
    if (!delivery) continue;
    const receipt = (await store.readReceipt(idOfDelivery(delivery)).catch(() => undefined))?.value;
    if (receipt?.nextAttemptAt !== undefined) await store.writeReceipt({ ...receipt, nextAttemptAt: toIso(nowMs()) });
    deliveries.putBack(queued, queued.tries);
  }
}

/** Sends what was decided and not yet queued. */
export async function flushOutboxes(context: Context): Promise<void> {
  for (const { camera, hasOutbox } of await context.store.listCameras()) {
    const state = hasOutbox ? (await readCameraState(context.store, camera)).value : undefined;
    if (state) for (const entry of state.outbox) await flushOutbox(context, { ...state, outbox: [entry] }, entry.id);
  }
}
