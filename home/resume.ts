// Takes up the stored work at a start, and after a step of the clock.
import { inCameraTurn, readCameraState } from '../shared/pipeline/cameraState.js';
import { flushOutbox } from '../shared/pipeline/delivery/outbox.js';
import type { Context } from '../shared/pipeline/services.js';
import { deliverySchema } from '../shared/storage/formats.js';
import { idOfDelivery, QUEUES } from '../shared/storage/names.js';
import { unique, uniqueBy } from '../shared/util/lists.js';
import { toIso } from '../shared/util/time.js';
import { afterClockStep } from './afterClockStep.js';
import type { EmbeddedStorage } from './storage/embeddedStorage.js';
import { cameraOfUpload } from './uploadTurns.js';

/** The pipeline gives a run two minutes before it takes it for dead. At a start, every earlier run is known to be. */
export async function resumeAtStart(context: Context, storage: EmbeddedStorage): Promise<void> {
  // One of these may be what ended the process, and must not do so for ever.
  for (const upload of uniqueBy(storage.uploads.peekAll(), cameraOfUpload))
    storage.uploads.putBack(upload, upload.tries + 1);
  await resume(context, storage, storage.clock.takeStepMs(), true);
}

export async function resume(
  context: Context,
  storage: EmbeddedStorage,
  stepMs: number,
  isStart = false,
): Promise<void> {
  const { store, nowMs } = context;
  await storage.saveClock();
  // A still that is in hand has the old time, and may be its camera's first.
  for (const camera of unique(storage.uploads.peekAll().map(cameraOfUpload)))
    await inCameraTurn(store, camera, () => Promise.resolve());
  await afterClockStep(context, stepMs);

  // What waits for a retry is due now, and has as long left for its tries as before.
  const deliveries = storage.queue(QUEUES.deliveries);
  const queued = deliveries
    .peekAll()
    .map((message) => ({ message, delivery: deliverySchema.safeParse(message.body).data }));
  const releasedIds = new Set<string>();
  for (const { message, delivery } of queued) {
    const id = delivery && idOfDelivery(delivery);
    const stored = id && !releasedIds.has(id) ? await store.readReceipt(id).catch(() => undefined) : undefined;
    if (stored?.value.state === 'sending' && !isStart) continue;
    if (id && stored?.value.nextAttemptAt !== undefined) {
      const firstAttemptAt = toIso(Math.min(Date.parse(stored.value.firstAttemptAt) + stepMs, nowMs()));
      await store.writeReceipt({ ...stored.value, firstAttemptAt, nextAttemptAt: toIso(nowMs()) }, stored);
      releasedIds.add(id);
    }
    deliveries.putBack(message, message.tries);
  }
  deliveries.onAdded?.();
}

/** Sends what was decided and not yet queued. */
export async function flushOutboxes(context: Context): Promise<void> {
  for (const { camera, hasOutbox } of await context.store.listCameras()) {
    const state = hasOutbox ? (await readCameraState(context.store, camera)).value : undefined;
    if (state) for (const entry of state.outbox) await flushOutbox(context, { ...state, outbox: [entry] }, entry.id);
  }
}
