// What becomes of stored times when the wall clock is stepped. A step forward passes for time gone by. After a step back
// they lie in the future, where they would make every still late, and every pause and cooldown last.
import type { Setup } from '../shared/config/setup.js';
import { localDateOf } from '../shared/domain/schedule.js';
import { updateCamera } from '../shared/pipeline/cameraState.js';
import { toDelivery, withOutboxEntry } from '../shared/pipeline/delivery/outbox.js';
import { readPauses } from '../shared/pipeline/readPauses.js';
import type { Context } from '../shared/pipeline/services.js';
import { takeDueMessages } from '../shared/rules/dueMessages.js';
import { type Health, silentSinceMsOf } from '../shared/rules/health.js';
import { EMPTY_MEMORY } from '../shared/rules/memory.js';
import { type Pause, pausesFor } from '../shared/rules/pauses.js';
import { SETTLED_AFTER_MS } from '../shared/rules/visit.js';
import type { CameraState } from '../shared/storage/formats.js';
import { timeMsOfId } from '../shared/storage/names.js';
import { toIso } from '../shared/util/time.js';

/** Leaves what is to be sent in the cameras' outboxes. It also mends times that an earlier run left in the future. */
export async function afterClockStep(context: Context, stepMs: number): Promise<void> {
  const { store, setups, log } = context;
  const [setup, pauses] = [await setups.current(log), await readPauses(context)];
  for (const { camera } of await store.listCameras()) {
    await updateCamera(store, camera, (before) => {
      const nowMs = context.nowMs();
      const latestMs = before.memory.scene?.history.atMs ?? -Infinity;
      const state = latestMs > nowMs ? withVisitsEnded(before, pauses, setup, { latestMs, nowMs, stepMs }) : before;
      return { ...state, health: healthAfter(state.health, stepMs, nowMs) };
    });
  }

  // A pause never moves forward: a snooze that ends early costs a message, and one that ends late a visitor.
  const nowMs = context.nowMs();
  const byMs = Math.min(stepMs, ...pauses.map(({ sinceMs, endedMs = sinceMs }) => nowMs - endedMs));
  if (byMs < 0 && pauses.length > 0) await store.config.updatePauses((stored) => shifted(stored, byMs));
  if ((await store.config.readSeen()).untilMs > nowMs)
    await store.config.updateSeen((seen) => ({ ...seen, untilMs: nowMs }));
}

/** Sends what waits, saves the visits, and takes up the scene again as after a calm. What is parked stays known. */
function withVisitsEnded(
  state: CameraState,
  pauses: readonly Pause[],
  { timezone }: Setup,
  { latestMs, nowMs, stepMs }: Record<'latestMs' | 'nowMs' | 'stepMs', number>,
): CameraState {
  const { camera, lastEventId } = state;
  const { memory, due } = takeDueMessages(
    state.memory,
    pausesFor(pauses, camera, Math.max(latestMs, nowMs - stepMs)),
    Number.MAX_SAFE_INTEGER,
  );
  const { scene, records, quotas, heldBack, marks, visits } = memory;
  return withOutboxEntry(
    {
      ...state,
      memory: {
        ...EMPTY_MEMORY,
        ...shifted({ scene, records }, nowMs - latestMs - SETTLED_AFTER_MS),
        ...(quotas.day <= localDateOf(nowMs, timezone) && { quotas }),
        heldBack,
        marks,
      },
      lastEventId: lastEventId !== undefined && timeMsOfId(lastEventId) > nowMs ? undefined : lastEventId,
    },
    {
      id: `step-${nowMs}`,
      decidedAt: toIso(nowMs),
      deliveries: due.map((message) => toDelivery(camera, message)),
      visits: visits.filter(({ stills }) => stills.length > 0),
    },
  );
}

/** The camera has been silent for just as long as before the step. */
function healthAfter(before: Health, stepMs: number, nowMs: number): Health {
  const latestMs = Math.max(before.lastUploadMs ?? before.expectedSinceMs ?? 0, before.lastSight?.atMs ?? 0);
  const health = latestMs > nowMs ? shifted(before, Math.min(stepMs, nowMs - latestMs)) : before;
  const sinceMs = Math.min(silentSinceMsOf(before, nowMs) + stepMs, nowMs);
  return { ...health, steppedMs: sinceMs - silentSinceMsOf({ ...health, steppedMs: 0 }, nowMs) };
}

/** In stored state, each number whose name ends in "Ms" is a time. */
function shifted<T>(value: T, byMs: number): T {
  if (Array.isArray(value)) return value.map((item: unknown) => shifted(item, byMs)) as T;
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]: [string, unknown]) => [
      key,
      key.endsWith('Ms') && typeof item === 'number' ? item + byMs : shifted(item, byMs),
    ]),
  ) as T;
}
