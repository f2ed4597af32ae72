import type { CameraState } from '../../storage/formats.js';
import { MINUTE_MS } from '../../util/time.js';
import { updateCamera } from '../cameraState.js';
import type { Context } from '../services.js';
import { dispatch } from './dispatch.js';

/** An entry this old was left by a run that died. */
const ABANDONED_AFTER_MS = 2 * MINUTE_MS;

/** Stores and sends what this run decided, and what dead runs left. Safe to repeat. */
export async function flushOutbox(context: Context, { camera, outbox }: CameraState, ownId?: string): Promise<void> {
  const due = outbox.filter(
    ({ id, decidedAt }) => id === ownId || context.nowMs() - Date.parse(decidedAt) >= ABANDONED_AFTER_MS,
  );
  if (due.length === 0) return;

  for (const { event, deliveries } of due) {
    if (event) await context.store.writeEvent(event);
    await dispatch(context, deliveries);
  }
  await updateCamera(context.store, camera, (state) => {
    const rest = state.outbox.filter((entry) => !due.some(({ id }) => id === entry.id));
    return rest.length < state.outbox.length ? { ...state, outbox: rest } : undefined;
  });
}
