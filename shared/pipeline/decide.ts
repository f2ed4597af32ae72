import type { Setup } from '../config/setup.js';
import { afterUpload } from '../rules/health.js';
import { type Decision, judge } from '../rules/judge.js';
import type { CameraEvent, CameraState } from '../storage/formats.js';
import { annotate } from '../vision/draw/annotate.js';
import type { Examine } from './examine.js';
import { limitNotice, toOwner } from './notices.js';
import { type EventIdentity, isWorthShowing, toDeliveries, toEvent } from './records.js';
import type { Context } from './services.js';
import { updateCamera } from './updateCamera.js';

const MAX_RECENT_PICTURES = 200;

const REPEAT: Decision = { alerts: [], reasons: ['This very picture was judged before.'] };

interface Case {
  readonly identity: EventIdentity;
  readonly pictureId: string;
  readonly uploadedAtMs: number;
  /** Not awaited yet, so that a camera's pictures take their turns in the order they came. */
  readonly examining: Promise<Examine>;
}

/** Judges a picture, and stores the decision and its alerts in the camera's state with one conditional write. */
export async function decide(
  { store, nowMs }: Context,
  setup: Setup,
  { identity, pictureId, uploadedAtMs, examining }: Case,
): Promise<{ state: CameraState; event: CameraEvent; isRepeat: boolean }> {
  examining.catch(() => undefined);
  let event!: CameraEvent;
  let isRepeat!: boolean;
  let drawn: string | undefined;

  const state = await updateCamera(store, identity.camera, async (before) => {
    const examination = await (await examining)(before.memory.scene);
    const { source, detections, outcome, problem } = examination;
    const health = afterUpload(before.health, uploadedAtMs, outcome === 'unreadable' ? problem : undefined);
    isRepeat = before.recentPictureIds.includes(pictureId);
    if (isRepeat) {
      event = { ...toEvent(identity, examination, REPEAT, setup), hasPicture: false };
      // A camera that sends one frozen picture again and again is not silent.
      return health.lastUploadMs === before.health.lastUploadMs ? undefined : { ...before, health };
    }

    const { decision, memory } = judge(examination, before.memory, setup);
    event = toEvent(identity, examination, decision, setup);
    const alerted = [...new Set(decision.alerts.flatMap((alert) => alert.detections))];
    const shown = detections.filter((detection) => isWorthShowing(detection) || alerted.includes(detection));
    const drawing = JSON.stringify([shown.length, alerted.map(({ box }) => box)]);
    // First, because once the decision is stored the upload may be overwritten and never seen again.
    if (source && event.hasPicture && drawn !== drawing) {
      await store.writePicture(identity.id, await annotate(source, shown, alerted.length > 0 ? alerted : shown));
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
