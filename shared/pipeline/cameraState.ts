import { setTimeout as sleep } from 'node:timers/promises';
import { NEW_HEALTH } from '../rules/health.js';
import { EMPTY_MEMORY } from '../rules/memory.js';
import type { Unchanged } from '../storage/blobs.js';
import type { CameraState } from '../storage/formats.js';
import type { Store } from '../storage/store.js';
import { foldName } from '../util/names.js';

const MAX_LOST_WRITES = 40;

export interface StoredCameraState extends Unchanged {
  readonly value: CameraState;
  /** How often another instance has written first, during the change in hand. */
  readonly lostWrites: number;
}

/** Returns undefined to leave the state alone. It runs again whenever another instance has written first. */
type Change = (state: CameraState) => CameraState | undefined;

/** The last piece of work that waits for each camera. */
const turnsByStore = new WeakMap<Store, Map<string, Promise<unknown>>>();

/** Runs one camera's work in the order it came, so that only other instances can collide with it. Do not nest turns. */
export function inCameraTurn<T>(store: Store, camera: string, work: () => Promise<T>): Promise<T> {
  const turns = turnsByStore.get(store) ?? new Map<string, Promise<unknown>>();
  turnsByStore.set(store, turns);
  const key = foldName(camera);
  const result = (turns.get(key) ?? Promise.resolve()).then(work);
  const turn: Promise<unknown> = result.catch(() => undefined).then(() => turns.get(key) === turn && turns.delete(key));
  turns.set(key, turn);
  return result;
}

export async function readCameraState(store: Store, camera: string): Promise<StoredCameraState> {
  const stored = await store.readCamera(camera);
  const value = stored?.value ?? {
    version: 2,
    camera,
    memory: EMPTY_MEMORY,
    health: NEW_HEALTH,
    recentPictureIds: [],
    outbox: [],
  };
  return { value, etag: stored?.etag, lostWrites: 0 };
}

/** Waits a random moment first, so that the instances that collided do not collide again. */
export async function readAfterLostWrite(store: Store, stale: StoredCameraState): Promise<StoredCameraState> {
  const [{ camera }, lostWrites] = [stale.value, stale.lostWrites + 1];
  if (lostWrites === MAX_LOST_WRITES) {
    throw new Error(`The state of camera "${camera}" changed under ${MAX_LOST_WRITES} tries to update it.`);
  }
  await sleep(Math.random() * Math.min(20 * lostWrites, 300));
  return { ...(await readCameraState(store, camera)), lostWrites };
}

/** For a caller that has the camera's turn, and has read its state. */
export async function changeCameraState(store: Store, stored: StoredCameraState, change: Change): Promise<CameraState> {
  const changed = change(stored.value);
  if (!changed) return stored.value;
  if (await store.writeCamera(changed, stored)) return changed;
  return changeCameraState(store, await readAfterLostWrite(store, stored), change);
}

export const updateCamera = (store: Store, camera: string, change: Change): Promise<CameraState> =>
  inCameraTurn(store, camera, async () => changeCameraState(store, await readCameraState(store, camera), change));
