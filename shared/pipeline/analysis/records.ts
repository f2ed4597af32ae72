import type { Setup } from '../../config/setup.js';
import { toDetectionJson } from '../../domain/detectionJson.js';
import { isWorthShowing, tally } from '../../domain/labels.js';
import type { Decision } from '../../rules/judge.js';
import type { Observation } from '../../rules/observation.js';
import type { CameraEvent, Delivery } from '../../storage/formats.js';
import { fileNameOf } from '../../util/paths.js';
import { oneLine } from '../../util/text.js';
import type { EventIdentity } from './identify.js';

/** Keeps a delivery well inside the 48 KiB of a queue message. */
const MAX_LISTED = 20;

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
  { alerts, reasons }: Decision,
  setup: Setup,
): CameraEvent {
  const { outcome, problem, picture, detections } = observation;
  const alert = alerts.length > 0;
  const telling = alert ? [...new Set(alerts.flatMap((sent) => sent.detections))] : detections.filter(isWorthShowing);
  return {
    version: 1,
    ...identity,
    outcome,
    problem,
    model: outcome === 'analysed' ? fileNameOf(setup.model) : undefined,
    width: picture?.width,
    height: picture?.height,
    detections: detections.map(toDetectionJson),
    alert,
    sightings: tally(telling).map(({ label, count }) => ({ label, count })),
    hasPicture: picture !== undefined && outcome !== 'unchanged',
    reasons: [...reasons],
    channels: alerts.map(({ channel }) => channel),
  };
}
