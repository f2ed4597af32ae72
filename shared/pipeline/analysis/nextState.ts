import type { Setup } from '../../config/setup.js';
import { tally } from '../../domain/labels.js';
import { sightOf } from '../../picture/change/blankness.js';
import type { Picture } from '../../picture/picture.js';
import { afterLeftOut, afterSight, afterUpload, conditionOf, type Health } from '../../rules/health.js';
import type { Verdict } from '../../rules/judge.js';
import { sendTimesMsOf } from '../../rules/memory.js';
import type { Observation } from '../../rules/observation.js';
import { showsSomething } from '../../scene/scene.js';
import type { CameraState } from '../../storage/formats.js';
import { newerEventId } from '../../storage/names.js';
import { toIso } from '../../util/time.js';
import {
  fullSceneNotice,
  healthNotice,
  limitNotice,
  type NoticeDraft,
  thinningNotice,
  toOwner,
  watchingNotice,
} from '../delivery/notices.js';
import { withOutboxEntry } from '../delivery/outbox.js';
import { isWorthSaving, takeVisits } from '../visits.js';
import type { IdentifiedUpload } from './identify.js';
import { toDeliveries, toEvent } from './records.js';

export const MAX_RECENT_PICTURES = 200;

/** What is known of a still whatever its camera remembers, and so is never worked out twice. */
export interface Analysis {
  readonly upload: IdentifiedUpload;
  readonly picture?: Picture;
  readonly observation: Observation;
  readonly setup: Setup;
}

/** A camera's state after a still, with all that is now to be sent or stored in its outbox. */
export function withVerdict(
  before: CameraState,
  analysis: Analysis,
  { decision, memory }: Verdict,
  nowMs: number,
): CameraState {
  const { upload, observation, setup } = analysis;
  const { identity, pictureId } = upload;
  const { reachedLimits = [], alreadyThere, visit, joinedIds } = decision;
  const event = toEvent(identity, observation, decision, setup);
  const { health, notices } = healthAfter({ ...before, memory }, analysis);
  notices.push(...reachedLimits.map((reached) => limitNotice(identity, reached, memory.quotas.day)));
  if (upload.thinnedTo) notices.push(thinningNotice(identity, upload.thinnedTo));
  if (decision.isSceneFull) notices.push(fullSceneNotice(identity));
  if (alreadyThere) notices.push(watchingNotice(identity, tally(alreadyThere)));

  const { kept, toSave } = takeVisits(memory.visits, (one) => isWorthSaving(one, before.memory.visits, visit?.id));
  const awaitedMs = sendTimesMsOf(before.memory);
  const work = {
    deliveries: [...toDeliveries(observation, decision), ...notices.flatMap((notice) => toOwner(notice, setup))],
    wakeAtMs: sendTimesMsOf(memory).filter((atMs) => !awaitedMs.includes(atMs)),
    visits: toSave,
    joined: visit && joinedIds.length > 0 ? { visitId: visit.id, eventIds: [...joinedIds] } : undefined,
  };
  return withOutboxEntry(
    {
      ...before,
      memory: { ...memory, visits: kept },
      health: upload.leftOutCount ? afterLeftOut(health, memory.quotas.day, upload.leftOutCount) : health,
      lastEventId: event.hasPicture ? newerEventId(identity.id, before.lastEventId) : before.lastEventId,
      recentPictureIds: [...before.recentPictureIds, pictureId].slice(-MAX_RECENT_PICTURES),
    },
    { id: identity.id, decidedAt: toIso(nowMs), event, ...work },
  );
}

/** The same for a still that was judged before, which says only how its camera is. */
export function withRepeat(before: CameraState, analysis: Analysis, nowMs: number): CameraState {
  const { health, notices } = healthAfter(before, analysis);
  const deliveries = notices.flatMap((notice) => toOwner(notice, analysis.setup));
  return withOutboxEntry({ ...before, health }, { id: analysis.upload.eventId, decidedAt: toIso(nowMs), deliveries });
}

/** Blindness goes by the stills, so it is told of with the still. The timer tells of every other condition. */
function healthAfter(
  { camera, health: before, memory: { scene } }: CameraState,
  analysis: Analysis,
): { health: Health; notices: NoticeDraft[] } {
  const { upload, observation, setup } = analysis;
  const { outcome, problem, picture, atMs } = observation;
  const uploaded = afterUpload(before, upload.uploadedAtMs, outcome === 'unreadable' ? problem : undefined);
  const health = picture
    ? afterSight(uploaded, sightOf(picture.view, scene !== undefined && showsSomething(scene)), atMs)
    : uploaded;
  const condition = conditionOf(camera, health, setup, upload.uploadedAtMs);
  if ((condition === 'blind') === (health.reported === 'blind')) return { health, notices: [] };
  return {
    health: { ...health, reported: condition },
    notices: [healthNotice(camera, condition, health, upload.identity.at, setup.timezone)],
  };
}
