import { type Rule, rulesFor } from '../config/ruleSchema.js';
import { channelsOf, type Setup } from '../config/setup.js';
import type { Detection } from '../domain/detection.js';
import { defaultLabels, isWanted, kindOf, MOTION } from '../domain/labels.js';
import type { Arrival } from '../scene/arrival.js';
import type { Visit } from '../scene/visit.js';
import { unique } from '../util/lists.js';
import { foldName, lookUp } from '../util/names.js';
import { COCO_LABELS } from '../vision/cocoLabels.js';
import { isOnDuty, placeObjection } from './filters.js';
import { cooldownMsOf } from './throttle.js';

/** A stored visit, with where its things were seen. Boxes are in shares of the picture. */
export interface PastVisit extends Pick<Visit, 'id' | 'arrivals'> {
  readonly camera: string;
  readonly sightings: readonly Detection[];
}

export interface MessagesOfVisit {
  readonly alertCount: number;
  readonly hasFollowUp: boolean;
  readonly channels: readonly string[];
}

/** What the owner would have heard of each visit, by its id, under these rules and with every camera armed. */
export function whatIf(visits: readonly PastVisit[], setup: Setup): Map<string, MessagesOfVisit> {
  const arrivals = visits.flatMap((visit) => visit.arrivals.map((arrival) => ({ visit, arrival })));
  const lastAlertMs = new Map<string, number>();
  const told = arrivals
    .sort((a, b) => a.arrival.atMs - b.arrival.atMs)
    .flatMap(({ visit, arrival }) =>
      rulesFor(visit.camera, setup.rules)
        .filter((rule) => wants(rule, arrival, visit, setup))
        .flatMap((rule) => channelsOf(rule, setup).map((channel) => ({ rule, channel })))
        .map(({ rule, channel }) => {
          const { atMs, label, when } = arrival;
          const topic = JSON.stringify([foldName(visit.camera), channel, label, when]);
          const sinceMs = atMs - (lastAlertMs.get(topic) ?? -Infinity);
          const isAlert = sinceMs === 0 || sinceMs >= cooldownMsOf(rule);
          if (isAlert) lastAlertMs.set(topic, atMs);
          return { visit, channel, alertMs: isAlert ? atMs : undefined, isFollowUp: !isAlert && rule.followUp };
        }),
    );
  return new Map(
    visits.map((visit) => {
      const own = told.filter((one) => one.visit === visit && (one.alertMs !== undefined || one.isFollowUp));
      const messages = {
        alertCount: unique(own.map(({ alertMs }) => alertMs)).length,
        hasFollowUp: own.some(({ isFollowUp }) => isFollowUp),
        channels: unique(own.map(({ channel }) => channel)).sort(),
      };
      return [visit.id, messages];
    }),
  );
}

function wants(rule: Rule, arrival: Arrival, { camera, sightings }: PastVisit, setup: Setup): boolean {
  const { label, when = 'arrives', atMs } = arrival;
  // With no model to say what moved, motion stands in for every label.
  const isOfLabels =
    label === MOTION ||
    isWanted(label, rule.labels ?? defaultLabels(COCO_LABELS.includes(label) ? COCO_LABELS : [label]));
  const fits = (sighting: Detection): boolean =>
    kindOf(sighting.label) === kindOf(label) &&
    sighting.confidence >= (rule.confidence ?? 0) &&
    !placeObjection(sighting, rule, lookUp(setup.cameras, camera));
  return (
    isOfLabels &&
    rule.when.verb === when &&
    isOnDuty(rule, atMs, setup.timezone, setup.location) &&
    [arrival, ...sightings].some(fits)
  );
}
