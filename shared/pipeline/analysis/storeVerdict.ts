import { isDeepStrictEqual } from 'node:util';
import type { Setup } from '../../config/setup.js';
import { findChanges } from '../../picture/change/findChanges.js';
import type { Picture } from '../../picture/picture.js';
import type { Decision, Verdict } from '../../rules/judge.js';
import type { Memory } from '../../rules/memory.js';
import type { Observation } from '../../rules/observation.js';
import { nothingTracked, type TrackedStill, trackStill } from '../../rules/trackStill.js';
import type { CameraEvent, CameraState } from '../../storage/formats.js';
import { changeCameraState, readAfterLostWrite, type StoredCameraState, writeCameraState } from '../cameraState.js';
import type { Context } from '../services.js';
import { judgeUnlessPaused } from './judgeUnlessPaused.js';
import { type Analysis, withRepeat, withVerdict } from './nextState.js';
import { toEvent } from './records.js';
import { storePictures } from './storePictures.js';

const REPEAT: Decision = {
  hasMatch: false,
  alerts: [],
  followUps: [],
  withheld: [],
  subjects: [],
  joinedIds: [],
  keepsPicture: false,
  reasons: [{ code: 'repeat' }],
};

export interface StoredVerdict {
  readonly state: CameraState;
  readonly event: CameraEvent;
  readonly picture?: Picture;
  /** The camera's state already held this still. */
  readonly isRepeat: boolean;
}

/**
 * Stores a still's pictures, and then its verdict and alerts in one conditional write of the camera's state. Returns
 * nothing if the still was taken for unchanged by a recalled state that proves out of date: it must be compared again.
 */
export async function storeVerdict(
  context: Context,
  analysis: Analysis,
  stored: StoredCameraState,
  verdict: Verdict,
): Promise<StoredVerdict | undefined> {
  const { upload, picture, observation, setup } = analysis;
  if (stored.value.recentPictureIds.includes(upload.pictureId)) return storeRepeat(context, analysis, stored);

  const eventOf = (decision: Decision): CameraEvent => toEvent(upload.identity, observation, decision, setup);
  // Pictures go before the verdict: once that is stored, nobody opens this upload again.
  await storePictures(context.store, analysis, verdict.decision);
  if (observation.outcome === 'unchanged' && stored.isRecalled) {
    const state = withVerdict(stored.value, analysis, verdict, context.nowMs());
    const isWritten = await writeCameraState(context.store, state, stored);
    return isWritten ? { state, event: eventOf(verdict.decision), isRepeat: false } : undefined;
  }

  const { decision, ...written } = await writeOrJudgeAgain(context, analysis, stored, verdict);
  if (!isDeepStrictEqual(decision, verdict.decision)) await storePictures(context.store, analysis, decision);
  return { ...written, picture, event: eventOf(decision) };
}

/** When another instance has written first, the still is tracked and judged again from what that one left. */
async function writeOrJudgeAgain(
  context: Context,
  analysis: Analysis,
  stored: StoredCameraState,
  verdict: Verdict,
): Promise<{ state: CameraState; decision: Decision; isRepeat: boolean }> {
  const { upload, observation, setup } = analysis;
  const { decision } = verdict;
  const state = withVerdict(stored.value, analysis, verdict, context.nowMs());
  if (await writeCameraState(context.store, state, stored)) return { state, decision, isRepeat: false };

  const newer = await readAfterLostWrite(context.store, stored);
  const { memory, recentPictureIds } = newer.value;
  // The winner had the same still, or was this very write, whose answer went astray.
  if (recentPictureIds.includes(upload.pictureId)) return { state: newer.value, decision, isRepeat: true };
  const tracked = trackAgain(observation, memory, setup);
  return writeOrJudgeAgain(context, analysis, newer, await judgeUnlessPaused(context, upload, tracked, memory, setup));
}

function trackAgain(observation: Observation, memory: Memory, setup: Setup): TrackedStill {
  const { scene } = memory;
  const { picture, outcome, atMs } = observation;
  // "Unchanged" was said of the older scene, and tells nothing of the newer.
  if (!picture || outcome === 'unchanged') return nothingTracked(observation, scene);
  const comparison = findChanges(scene?.history, picture.view, atMs);
  return trackStill({ ...observation, picture: { ...picture, comparison } }, memory, setup);
}

/** A camera that sends one file again and again is not silent, and may be frozen, so its health still moves on. */
async function storeRepeat(
  { store, nowMs }: Context,
  analysis: Analysis,
  stored: StoredCameraState,
): Promise<StoredVerdict> {
  const { upload, observation, setup } = analysis;
  const state = await changeCameraState(store, stored, (before) =>
    upload.uploadedAtMs > (before.health.lastUploadMs ?? 0) ? withRepeat(before, analysis, nowMs()) : undefined,
  );
  // A visit lists the still only if its first run stored its picture, and then died.
  const visit = state.memory.visits.find(({ stills }) => stills.includes(upload.eventId));
  const event = toEvent(upload.identity, observation, { ...REPEAT, visit, keepsPicture: visit !== undefined }, setup);
  return { state, event, isRepeat: true };
}
