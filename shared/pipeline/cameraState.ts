import { setTimeout as sleep } from 'node:timers/promises';
import { NEW_HEALTH } from '../rules/health.js';
import { EMPTY_MEMORY } from '../rules/memory.js';
import type { Unchanged } from '../storage/storage.js';
import type { CameraState } from '../storage/formats.js';
import type { Store } from '../storage/store.js';
import { foldName } from '../util/names.js';

const MAX_LOST_WRITES = 40;
/** At about 150 kB each. */
const MAX_RECALLED_CAMERAS = 100;

export interface StoredCameraState extends Unchanged {
  readonly value: CameraState;
  /** How often another instance has written first, during the change in hand. */
  readonly lostWrites: number;
  /** It is what this process last wrote, and only a conditional write shows whether that still stands. */
  readonly isRecalled?: boolean;
}

/** Returns undefined to leave the state alone. It runs again whenever another instance has written first. */
type Change = (state: CameraState) => CameraState | undefined;

/** The last piece of work that waits for each camera. */
const turnsByStore = new WeakMap<Store, Map<string, Promise<unknown>>>();

/** By folded name, the least recently written first. */
const lastWrittenByStore = new WeakMap<Store, Map<string, StoredCameraState>>();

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
    version: 4,
    camera,
    memory: EMPTY_MEMORY,
    health: NEW_HEALTH,
    recentPictureIds: [],
    outbox: [],
  };
  return { value, etag: stored?.etag, lostWrites: 0 };
}

/** Spares a read where this process wrote last, as it usually has. Nothing may be decided on it without a write. */
export async function recallCameraState(store: Store, camera: string): Promise<StoredCameraState> {
  return lastWrittenByStore.get(store)?.get(foldName(camera)) ?? readCameraState(store, camera);
}

/** Returns false if another instance has written since `before`. */
export async function writeCameraState(store: Store, value: CameraState, before: StoredCameraState): Promise<boolean> {
  const lastWritten = lastWrittenByStore.get(store) ?? new Map<string, StoredCameraState>();
  lastWrittenByStore.set(store, lastWritten);
  const key = foldName(value.camera);
  lastWritten.delete(key);
  const etag = await store.writeCamera(value, before);
  if (etag === undefined) return false;
  lastWritten.set(key, { value, etag, lostWrites: 0, isRecalled: true });
  const [oldest = key] = lastWritten.keys();
  if (lastWritten.size > MAX_RECALLED_CAMERAS) lastWritten.delete(oldest);
  return true;
}

/** Waits a random moment first, so that the instances that collided do not collide again. */
export async function readAfterLostWrite(store: Store, stale: StoredCameraState): Promise<StoredCameraState> {
  const [{ camera }, lostWrites] = [stale.value, stale.lostWrites + 1];
  if (lostWrites === MAX_LOST_WRITES) {
    throw new Error(`The state of camera "${camera}" changed under ${MAX_LOST_WRITES} tries to update it.`);
  }
  if (!stale.isRecalled) await sleep(Math.random() * Math.min(20 * lostWrites, 300));
  return { ...(await readCameraState(store, camera)), lostWrites };
}

/** For a caller that has the camera's turn, and has read its state. */
export async function changeCameraState(store: Store, stored: StoredCameraState, change: Change): Promise<CameraState> {
  const changed = change(stored.value);
  if (!changed && !stored.isRecalled) return stored.value;
  if (changed && (await writeCameraState(store, changed, stored))) return changed;
  return changeCameraState(store, await readAfterLostWrite(store, stored), change);
}

export const updateCamera = (store: Store, camera: string, change: Change): Promise<CameraState> =>
  inCameraTurn(store, camera, async () => changeCameraState(store, await recallCameraState(store, camera), change));
