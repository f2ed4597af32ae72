import type { CameraConfig } from '../config/cameraSchema.js';
import type { Rule } from '../config/ruleSchema.js';
import { areaOf } from '../domain/box.js';
import type { Detection } from '../domain/detection.js';
import { ANY_UPLOAD, isLiving, PARCEL_LABEL } from '../domain/labels.js';
import { isInZone } from '../domain/polygon.js';
import { isDuring, type Location } from '../domain/schedule.js';
import { CONFIDENCE } from '../scene/numbers.js';
import type { Zone } from '../scene/zone.js';
import { shortHash } from '../util/hash.js';
import { lookUp } from '../util/names.js';
import type { Cause } from './causes.js';

// What a rule asks of one detection, whose box is in shares of the picture.

export const wantsEveryUpload = ({ labels }: Rule): boolean => labels?.includes(ANY_UPLOAD) ?? false;

export const wantsParcels = ({ labels }: Rule): boolean => labels?.includes(PARCEL_LABEL) ?? false;

export function isOnDuty(
  { schedule, except = [] }: Rule,
  atMs: number,
  timezone: string,
  location?: Location,
): boolean {
  return (!schedule || isDuring(schedule, atMs, timezone, location)) && !isDuring(except, atMs, timezone, location);
}

export function placeObjection({ box }: Pick<Detection, 'box'>, rule: Rule, camera?: CameraConfig): Cause | undefined {
  const isIn = (name: string): boolean => {
    const zone = camera && lookUp(camera.zones, name);
    return zone !== undefined && isInZone(box, zone, rule.zoneTest);
  };
  const ignored = [...(camera?.ignore ?? []), ...(rule.ignore ?? [])].find(isIn);
  if (ignored !== undefined) return { code: 'ignored', zones: [ignored] };
  const missed = [camera?.only, rule.zones].find((zones) => zones && !zones.some(isIn));
  if (missed) return { code: 'outside', zones: missed };
  if (areaOf(box) < rule.minArea) return { code: 'too small' };
  return areaOf(box) > rule.maxArea ? { code: 'too large' } : undefined;
}

/** All that `placeObjection` asks, as one zone for the scene to watch. A rule that takes the whole picture has none. */
export function zoneOf(rule: Rule, camera?: CameraConfig): Zone | undefined {
  const { zones, ignore, zoneTest, minArea, maxArea } = rule;
  const shapes = [camera?.only, zones, camera?.ignore, ignore].map((names) =>
    names?.map((name) => camera && lookUp(camera.zones, name)),
  );
  if (!shapes.some((list) => list?.length) && minArea === 0 && maxArea === 1) return undefined;
  const id = shortHash(JSON.stringify([shapes, zoneTest, minArea, maxArea])).slice(0, 8);
  return { id, contains: (box) => !placeObjection({ box }, rule, camera) };
}

/** Unless a rule names its confidence, it takes a faint detection that other evidence confirms, and no person or animal without. */
export function confidenceObjection(detection: Detection, isConfirmed: boolean, rule: Rule): Cause | undefined {
  const least = rule.confidence ?? (isConfirmed ? CONFIDENCE.faint : CONFIDENCE.likely);
  if (detection.confidence < least) return { code: 'faint', leastConfidence: least };
  const isDoubtful = rule.confidence === undefined && isLiving(detection.label) && !isConfirmed;
  return isDoubtful ? { code: 'doubtful' } : undefined;
}

/** The model must see every still of a camera with such a rule, since time alone can make the rule alert. */
export const needsEveryStill = (rule: Rule): boolean => wantsEveryUpload(rule) || rule.when.verb !== 'arrives';
