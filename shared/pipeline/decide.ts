import type { Setup } from '../config/setup.js';
import { afterUpload } from '../rules/health.js';
import { type Decision, judge } from '../rules/judge.js';
import { isWorthShowing } from '../rules/labels.js';
import type { Memory } from '../rules/memory.js';
import type { Observation } from '../rules/observation.js';
import { silenceOf } from '../rules/pauses.js';
import { explainStorageError } from '../storage/errors.js';
import type { CameraEvent, CameraState } from '../storage/formats.js';
import { annotate } from '../vision/draw/annotate.js';
import type { Examine } from './examine.js';
import { limitNotice, toOwner } from './notices.js';
import { type EventIdentity, toDeliveries, toEvent } from './records.js';
import type { Context } from './services.js';
import { updateCamera } from './updateCamera.js';

const MAX_RECENT_PICTURES = 200;

const REPEAT: Decision = { alerts: [], reasons: ['This very picture was judged before.'] };

interface Case {
  readonly identity: EventIdentity;
  readonly pictureId: string;
  readonly bytes: Buffer;
  readonly uploadedAtMs: number;
  /** Not awaited yet, so that a camera's pictures take their turns in the order they came. */
  readonly examining: Promise<Examine>;
}

/** Judges a picture, and stores the decision and its alerts in the camera's state with one conditional write. */
export async function decide(
  context: Context,
  setup: Setup,
  { identity, pictureId, bytes, uploadedAtMs, examining }: Case,
): Promise<{ state: CameraState; event: CameraEvent; isRepeat: boolean }> {
  const { store, nowMs } = context;
  examining.catch(() => undefined);
  let event!: CameraEvent;
  let isRepeat!: boolean;
  let isJudged = false;
  let drawn: string | undefined;

  const state = await updateCamera(store, identity.camera, async (before) => {
    const examination = await (await examining)(before.memory.scene);
    const { source, detections, outcome, problem } = examination;
    const health = afterUpload(before.health, uploadedAtMs, outcome === 'unreadable' ? problem : undefined);
    isRepeat = before.recentPictureIds.includes(pictureId);
    if (isRepeat) {
      // After a write whose answer was lost, the earlier judgement is this run's own.
      if (!isJudged) event = { ...toEvent(identity, examination, REPEAT, setup), hasPicture: false };
      // A camera that sends one frozen picture again and again is not silent.
      return health.lastUploadMs === before.health.lastUploadMs ? undefined : { ...before, health };
    }

    const { decision, memory } = await judgeUnlessPaused(context, examination, uploadedAtMs, before.memory, setup);
    event = toEvent(identity, examination, decision, setup);
    isJudged = true;
    const alerted = [...new Set(decision.alerts.flatMap((alert) => alert.detections))];
    const shown = detections.filter((detection) => isWorthShowing(detection) || alerted.includes(detection));
    const drawing = JSON.stringify([event.alert, shown.length, alerted.map(({ box }) => box)]);
    // First, because once the decision is stored the upload may be overwritten and never seen again.
    if (source && event.hasPicture && drawn !== drawing) {
      await Promise.all([
        annotate(source, shown, alerted.length > 0 ? alerted : shown).then((jpeg) =>
          store.writePicture(identity.id, jpeg),
        ),
        event.alert && store.writeOriginal(identity.id, bytes),
      ]);
      drawn = drawing;
    }

    const notices = decision.reachedLimit
      ? toOwner(limitNotice(identity, decision.reachedLimit, memory.throttle.day), setup)
      : [];
    const deliveries = [...toDeliveries(identity, examination, decision), ...notices];
    const entry = { id: identity.id, decidedAt: new Date(nowMs()).toISOString(), event, deliveries };
    // Ids fall as time rises.
    const isLatest = event.hasPicture && identity.id < (before.lastEventId ?? '~');
    return {
      ...before,
      memory,
      health,
      lastEventId: isLatest ? identity.id : before.lastEventId,
      recentPictureIds: [...before.recentPictureIds, pictureId].slice(-MAX_RECENT_PICTURES),
      outbox: event.alert ? [...before.outbox, entry] : before.outbox,
    };
  });
  return { state, event, isRepeat };
}

/** Pauses are read only for a picture that would alert, and a failure to read them silences nothing. */
async function judgeUnlessPaused(
  { store, log }: Context,
  observation: Observation,
  uploadedAtMs: number,
  memory: Memory,
  setup: Setup,
): Promise<ReturnType<typeof judge>> {
  const armed = judge(observation, memory, setup);
  if (armed.decision.alerts.length === 0) return armed;
  const pauses = await store.readPauses().catch((error: unknown) => {
    log.error(`The camera counts as armed, since snoozes cannot be read. ${explainStorageError(error)}`);
    return [];
  });
  const silence = silenceOf(pauses, observation.camera, observation.atMs, uploadedAtMs);
  return silence ? judge(observation, memory, setup, silence) : armed;
}
