import { setTimeout as sleep } from 'node:timers/promises';
import { NEW_HEALTH } from '../rules/health.js';
import { EMPTY_MEMORY } from '../rules/memory.js';
import type { CameraState } from '../storage/formats.js';
import type { Store } from '../storage/store.js';

const MAX_TRIES = 40;

/** The last update waiting for each camera. Runs in one process take turns, so only other instances can collide. */
const turnsByStore = new WeakMap<Store, Map<string, Promise<unknown>>>();

/**
 * Reads a camera's state, changes it, and writes it back if no one else has meanwhile; otherwise starts again.
 * `change` may therefore run many times. It returns undefined to leave the state alone.
 */
export function updateCamera(
  store: Store,
  camera: string,
  change: (state: CameraState) => CameraState | undefined | Promise<CameraState | undefined>,
): Promise<CameraState> {
  const update = async (): Promise<CameraState> => {
    for (let tries = 1; tries <= MAX_TRIES; tries++) {
      const stored = await store.readCamera(camera);
      const before = stored?.value ?? {
        version: 1,
        camera,
        memory: EMPTY_MEMORY,
        health: NEW_HEALTH,
        recentPictureIds: [],
        outbox: [],
      };
      const after = await change(before);
      if (!after) return before;
      if (await store.writeCamera(after, { etag: stored?.etag })) return after;
      await sleep(Math.random() * Math.min(20 * tries, 300));
    }
    throw new Error(`The state of camera "${camera}" changed under ${MAX_TRIES} tries to update it.`);
  };

  const turns = turnsByStore.get(store) ?? new Map<string, Promise<unknown>>();
  turnsByStore.set(store, turns);
  const result = (turns.get(camera) ?? Promise.resolve()).then(update);
  const turn: Promise<unknown> = result
    .catch(() => undefined)
    .then(() => turns.get(camera) === turn && turns.delete(camera));
  turns.set(camera, turn);
  return result;
}
