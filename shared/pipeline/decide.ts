import type { Setup } from '../config/setup.js';
import { type Decision, judge } from '../rules/judge.js';
import type { CameraEvent, CameraState } from '../storage/formats.js';
import { annotate } from '../vision/draw/annotate.js';
import type { Examination } from './examine.js';
import { type EventIdentity, toDeliveries, toEvent } from './records.js';
import type { Context } from './services.js';
import { updateCamera } from './updateCamera.js';

const MAX_RECENT_PICTURES = 200;

const REPEAT: Decision = { matches: [], reasons: ['This very picture was judged before.'] };

interface Case {
  readonly identity: EventIdentity;
  readonly pictureId: string;
  readonly examination: Examination;
}

/** Judges a picture, and stores the decision and its alerts in the camera's state with one conditional write. */
export async function decide(
  { store, nowMs }: Context,
  setup: Setup,
  { identity, pictureId, examination }: Case,
): Promise<{ state: CameraState; event: CameraEvent; isRepeat: boolean }> {
  const repeat = toEvent(identity, examination, REPEAT, [], setup);
  let event = repeat;

  const state = await updateCamera(store, identity.camera, async (before) => {
    event = repeat;
    if (before.recentPictureIds.includes(pictureId)) return undefined;
    const decision = judge({ camera: identity.camera, ...examination }, setup.rules);

    // First, because once the decision is stored the upload may be overwritten and never seen again.
    const { picture, detections } = examination;
    const matched = [...new Set(decision.matches.flatMap((match) => match.detections))];
    if (picture)
      await store.writePicture(
        identity.id,
        await annotate(picture, detections, matched.length > 0 ? matched : detections),
      );

    const deliveries = toDeliveries(identity, examination, decision, setup);
    event = toEvent(identity, examination, decision, deliveries, setup);
    const entry = { id: identity.id, decidedAt: new Date(nowMs()).toISOString(), event, deliveries };
    return {
      ...before,
      recentPictureIds: [...before.recentPictureIds, pictureId].slice(-MAX_RECENT_PICTURES),
      outbox: event.alert ? [...before.outbox, entry] : before.outbox,
    };
  });
  return { state, event, isRepeat: event === repeat };
}
