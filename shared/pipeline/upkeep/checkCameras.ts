import pMap from 'p-map';
import type { Setup } from '../../config/setup.js';
import { conditionOf } from '../../rules/health.js';
import { namesNotIn } from '../../util/names.js';
import { updateCamera } from '../cameraState.js';
import { finishDueWork } from '../delivery/finishDueWork.js';
import { healthNotice, toOwner } from '../delivery/notices.js';
import { flushOutbox } from '../delivery/outbox.js';
import { periodOfAlertsWithoutVisit } from '../review/alertsWithoutVisit.js';
import type { Context } from '../services.js';
import { sendDailySummary } from './dailySummary.js';
import { ping } from './ping.js';
import { showPresence } from './showPresence.js';
import { showStatus } from './showStatus.js';
import { sweepInbox } from './sweepInbox.js';

const CAMERAS_AT_ONCE = 8;

/**
 * The timer's round. One listing shows which cameras need anything; only those are read. `tendStorage` does what the
 * storage does not do for itself: Azure's may miss an upload, and the embedded one expires nothing.
 */
export async function checkCameras(context: Context, tendStorage = sweepInbox): Promise<void> {
  const { store, log, nowMs } = context;
  const setup = await context.setups.current(log);
  const known = await store.listCameras();
  const changed = known.filter(({ camera, health }) => conditionOf(camera, health, setup, nowMs()) !== health.reported);
  const unfinished = known.filter(({ hasOutbox, dueMs = Infinity }) => hasOutbox || dueMs <= nowMs());
  const unheardOf = namesNotIn(
    known.map(({ camera }) => camera),
    setup.cameras.keys(),
  );

  const chores: (() => Promise<unknown>)[] = [
    ...[...changed.map(({ camera }) => camera), ...unheardOf].map(
      (camera) => () => checkCamera(context, setup, camera),
    ),
    // Also sends whatever a dead run left in the camera's outbox.
    ...unfinished.map(
      ({ camera }) =>
        () =>
          finishDueWork(context, camera),
    ),
    () => tendStorage(context, setup),
    () => sendDailySummary(context, setup, known),
    // So that the review page need not.
    () => periodOfAlertsWithoutVisit(store),
    () => showPresence(context, setup, known),
    () => showStatus(context, known),
  ];
  // One camera's trouble does not keep the others from being checked.
  await pMap(chores, (chore) => chore(), { concurrency: CAMERAS_AT_ONCE, stopOnError: false });
  await ping(context);
}

async function checkCamera(context: Context, setup: Setup, camera: string): Promise<void> {
  const nowMs = context.nowMs();
  const at = new Date(nowMs).toISOString();
  const id = `health-${at}`;
  const state = await updateCamera(context.store, camera, (before) => {
    const health = { expectedSinceMs: nowMs, ...before.health };
    const condition = conditionOf(camera, health, setup, nowMs);
    if (condition === health.reported) return before.health.expectedSinceMs ? undefined : { ...before, health };
    const deliveries = toOwner(healthNotice(camera, condition, health, at, setup.timezone), setup);
    return {
      ...before,
      health: { ...health, reported: condition },
      outbox: [...before.outbox, { id, decidedAt: at, deliveries }],
    };
  });
  await flushOutbox(context, state, id);
}
