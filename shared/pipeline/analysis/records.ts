import { rotationOf, type Setup } from '../../config/setup.js';
import { toDetectionJson } from '../../domain/detectionJson.js';
import { isWorthShowing, tally } from '../../domain/labels.js';
import { MAX_LISTED } from '../../domain/message.js';
import type { Decision } from '../../rules/judge.js';
import type { Observation } from '../../rules/observation.js';
import type { CameraEvent, Delivery } from '../../storage/formats.js';
import { fileNameOf } from '../../util/paths.js';
import { oneLine } from '../../util/text.js';
import { toIso } from '../../util/time.js';
import type { EventIdentity } from './identify.js';

/** One for each channel, telling of what that channel's rules matched. */
export function toDeliveries(
  { id, camera, at, upload }: EventIdentity,
  { outcome, problem }: Observation,
  { alerts }: Decision,
): Delivery[] {
  return alerts.map(({ channel, detections, rules, heldBack }) => ({
    version: 1,
    channel,
    message: {
      kind: 'alert',
      id,
      at,
      camera,
      file: { name: upload.name, bytes: upload.bytes },
      outcome,
      problem: problem && oneLine(problem, 1000),
      sightings: tally(detections).slice(0, MAX_LISTED),
      rules: rules.slice(0, MAX_LISTED).map((name) => oneLine(name)),
      heldBack: heldBack.slice(0, MAX_LISTED),
    },
  }));
}

export function toEvent(
  identity: EventIdentity,
  observation: Observation,
  { alerts, followUps, subjects, visitId, reasons }: Decision,
  setup: Setup,
): CameraEvent {
  const { outcome, problem, picture, detections } = observation;
  const alert = alerts.length > 0;
  const telling = alert ? subjects : detections.filter(isWorthShowing);
  return {
    version: 1,
    ...identity,
    outcome,
    problem,
    model: outcome === 'analysed' ? fileNameOf(setup.model) : undefined,
    width: picture?.width,
    height: picture?.height,
    detections: detections.map(toDetectionJson),
    subjects: subjects.length > 0 ? subjects.map(toDetectionJson) : undefined,
    rotate: rotationOf(identity.camera, setup) || undefined,
    visit: visitId,
    alert,
    sightings: tally(telling).map(({ label, count, when }) => ({ label, count, when })),
    hasPicture: picture !== undefined && outcome !== 'unchanged',
    reasons: [...reasons],
    channels: alerts.map(({ channel }) => channel),
    followUps:
      followUps.length > 0
        ? followUps.map(({ id, channel, dueMs }) => ({ id, channel, dueAt: toIso(dueMs) }))
        : undefined,
  };
}
