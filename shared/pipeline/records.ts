import { isSameName } from '../config/block.js';
import type { Setup } from '../config/setup.js';
import type { Decision, Match } from '../rules/judge.js';
import { tally } from '../rules/labels.js';
import type { CameraEvent, Delivery } from '../storage/formats.js';
import { oneLine } from '../util/text.js';
import { toDetectionJson } from '../vision/detectionJson.js';
import type { Examination } from './examine.js';

/** Keeps a delivery well inside the 48 KiB of a queue message. */
const MAX_LISTED = 20;

export type EventIdentity = Pick<CameraEvent, 'id' | 'camera' | 'at' | 'upload'>;

/** One delivery per channel, telling of what that channel's rules matched. */
export function toDeliveries(
  { id, camera, at, upload }: EventIdentity,
  { outcome, problem }: Examination,
  { matches }: Decision,
  setup: Setup,
): Delivery[] {
  const channelsOf = ({ rule }: Match): readonly string[] =>
    rule.notify?.map((name) => setup.allChannels.find((channel) => isSameName(channel, name)) ?? name) ??
    setup.allChannels;

  return [...new Set(matches.flatMap(channelsOf))].map((channel) => {
    const own = matches.filter((match) => channelsOf(match).includes(channel));
    const sightings = tally([...new Set(own.flatMap((match) => match.detections))]).slice(0, MAX_LISTED);
    const rules = own.slice(0, MAX_LISTED).map(({ rule }) => oneLine(rule.name));
    const file = { name: upload.name, bytes: upload.bytes };
    return {
      version: 1,
      channel,
      message: {
        kind: 'alert',
        id,
        at,
        camera,
        file,
        outcome,
        problem: problem && oneLine(problem, 1000),
        sightings,
        rules,
      },
    };
  });
}

export function toEvent(
  identity: EventIdentity,
  { outcome, problem, picture, detections }: Examination,
  { reasons }: Decision,
  deliveries: readonly Delivery[],
  setup: Setup,
): CameraEvent {
  return {
    version: 1,
    ...identity,
    outcome,
    problem,
    model: outcome === 'analysed' ? setup.model : undefined,
    width: picture?.width,
    height: picture?.height,
    detections: detections.map(toDetectionJson),
    alert: deliveries.length > 0,
    reasons: [...reasons],
    channels: deliveries.map(({ channel }) => channel),
  };
}
