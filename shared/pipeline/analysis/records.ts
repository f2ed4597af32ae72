import { rotationOf, type Setup } from '../../config/setup.js';
import { toDetectionJson } from '../../domain/detectionJson.js';
import { isWorthShowing, tally } from '../../domain/labels.js';
import { composeAlert } from '../../notify/compose.js';
import type { Decision } from '../../rules/judge.js';
import type { Observation } from '../../rules/observation.js';
import type { CameraEvent, Delivery } from '../../storage/formats.js';
import { fileNameOf } from '../../util/paths.js';
import { toIso } from '../../util/time.js';
import { toDelivery } from '../delivery/outbox.js';
import type { EventIdentity } from './identify.js';

export const toDeliveries = (observation: Observation, { alerts, withheld }: Decision): Delivery[] => [
  ...alerts.map((alert): Delivery => ({
    version: 1,
    channel: alert.channel,
    message: composeAlert(observation, alert),
  })),
  ...withheld.map((message) => toDelivery(observation.camera, message)),
];

export function toEvent(
  identity: EventIdentity,
  observation: Observation,
  { alerts, followUps: held, subjects, visit, keepsPicture, reasons }: Decision,
  setup: Setup,
): CameraEvent {
  const { outcome, problem, picture, detections, modelSettings } = observation;
  const alert = alerts.length > 0;
  const followUps = [...held, ...alerts.flatMap(({ earlier }) => earlier ?? [])];
  const telling = alert ? subjects : detections.filter(isWorthShowing);
  return {
    version: 1,
    ...identity,
    outcome,
    problem,
    model: outcome === 'analysed' ? fileNameOf(setup.model) : undefined,
    modelSettings,
    width: picture?.width,
    height: picture?.height,
    detections: detections.map(toDetectionJson),
    subjects: subjects.length > 0 ? subjects.map(toDetectionJson) : undefined,
    rotate: rotationOf(identity.camera, setup) || undefined,
    visit: visit?.id,
    alert,
    sightings: tally(telling).map(({ label, count, when, isUnnamed }) => ({ label, count, when, isUnnamed })),
    hasPicture: keepsPicture,
    reasons: [...reasons],
    channels: alerts.map(({ channel }) => channel),
    followUps:
      followUps.length > 0
        ? followUps.map(({ id, channel, dueMs }) => ({ id, channel, dueAt: toIso(dueMs) }))
        : undefined,
  };
}
