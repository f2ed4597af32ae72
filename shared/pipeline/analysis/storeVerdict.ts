import { isDeepStrictEqual } from 'node:util';
import type { Setup } from '../../config/setup.js';
import type { Picture } from '../../picture/picture.js';
import { follow } from '../../rules/follow.js';
import { afterUpload, type Health } from '../../rules/health.js';
import type { Decision, Verdict } from '../../rules/judge.js';
import type { Observation } from '../../rules/observation.js';
import type { CameraEvent, CameraState } from '../../storage/formats.js';
import { newerEventId } from '../../storage/names.js';
import { changeCameraState, readAfterLostWrite, type StoredCameraState } from '../cameraState.js';
import { limitNotice, toOwner } from '../delivery/notices.js';
import type { Context } from '../services.js';
import type { IdentifiedUpload } from './identify.js';
import { judgeUnlessPaused } from './judgeUnlessPaused.js';
import { toDeliveries, toEvent } from './records.js';
import { storePictures } from './storePictures.js';

const MAX_RECENT_PICTURES = 200;

const REPEAT: Decision = { alerts: [], reasons: ['This very picture was judged before.'] };

/** What is known of a still whatever its camera remembers, and so is never worked out twice. */
export interface Analysis {
  readonly upload: IdentifiedUpload;
  readonly picture?: Picture;
  readonly observation: Observation;
  readonly setup: Setup;
}

export interface StoredVerdict {
  readonly state: CameraState;
  readonly event: CameraEvent;
  /** The camera's state already held this still. */
  readonly isRepeat: boolean;
}

/** Stores a still's pictures, and then its verdict and alerts in one conditional write of the camera's state. */
export async function storeVerdict(
  context: Context,
  analysis: Analysis,
  stored: StoredCameraState,
  verdict: Verdict,
): Promise<StoredVerdict> {
  const { upload, picture, observation, setup } = analysis;
  if (stored.value.recentPictureIds.includes(upload.pictureId)) return storeRepeat(context, analysis, stored);

  // Pictures go before the verdict: once that is stored, nobody opens this upload again.
  await storePictures(context.store, upload, picture, observation, verdict.decision);
  const { decision, ...written } = await writeOrJudgeAgain(context, analysis, stored, verdict);
  if (!isDeepStrictEqual(decision.alerts, verdict.decision.alerts)) {
    await storePictures(context.store, upload, picture, observation, decision);
  }
  return { ...written, event: toEvent(upload.identity, observation, decision, setup) };
}

/** When another instance has written first, the still is followed and judged again from what that one left. */
async function writeOrJudgeAgain(
  context: Context,
  analysis: Analysis,
  stored: StoredCameraState,
  verdict: Verdict,
): Promise<{ state: CameraState; decision: Decision; isRepeat: boolean }> {
  const { upload, observation, setup } = analysis;
  const { decision } = verdict;
  const state = withVerdict(stored.value, analysis, verdict, context.nowMs());
  if (await context.store.writeCamera(state, stored)) return { state, decision, isRepeat: false };

  const newer = await readAfterLostWrite(context.store, stored);
  const { memory, recentPictureIds } = newer.value;
  // The winner had the same still, or was this very write, whose answer went astray.
  if (recentPictureIds.includes(upload.pictureId)) return { state: newer.value, decision, isRepeat: true };
  // "Unchanged" was said of the older scene, and tells nothing of the newer.
  const followed =
    observation.outcome === 'unchanged'
      ? { observation, scene: memory.scene, candidates: [] }
      : follow(observation, memory.scene, setup);
  return writeOrJudgeAgain(context, analysis, newer, await judgeUnlessPaused(context, upload, followed, memory, setup));
}

function withVerdict(
  before: CameraState,
  analysis: Analysis,
  { decision, memory }: Verdict,
  nowMs: number,
): CameraState {
  const {
    upload: { identity, pictureId },
    observation,
    setup,
  } = analysis;
  const event = toEvent(identity, observation, decision, setup);
  const notices = decision.reachedLimit
    ? toOwner(limitNotice(identity, decision.reachedLimit, memory.throttle.day), setup)
    : [];
  const deliveries = [...toDeliveries(identity, observation, decision), ...notices];
  const entry = { id: identity.id, decidedAt: new Date(nowMs).toISOString(), event, deliveries };
  return {
    ...before,
    memory,
    health: healthAfter(before, analysis),
    lastEventId: event.hasPicture ? newerEventId(identity.id, before.lastEventId) : before.lastEventId,
    recentPictureIds: [...before.recentPictureIds, pictureId].slice(-MAX_RECENT_PICTURES),
    outbox: event.alert ? [...before.outbox, entry] : before.outbox,
  };
}

/** A camera that sends one file again and again is not silent, so its health still moves on. */
async function storeRepeat({ store }: Context, analysis: Analysis, stored: StoredCameraState): Promise<StoredVerdict> {
  const { upload, observation, setup } = analysis;
  const state = await changeCameraState(store, stored, (before) => {
    const health = healthAfter(before, analysis);
    return health.lastUploadMs === before.health.lastUploadMs ? undefined : { ...before, health };
  });
  return {
    state,
    event: { ...toEvent(upload.identity, observation, REPEAT, setup), hasPicture: false },
    isRepeat: true,
  };
}

const healthAfter = ({ health }: CameraState, { upload, observation: { outcome, problem } }: Analysis): Health =>
  afterUpload(health, upload.uploadedAtMs, outcome === 'unreadable' ? problem : undefined);
