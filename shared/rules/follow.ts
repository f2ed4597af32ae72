import type { Rule } from '../config/ruleSchema.js';
import type { Setup } from '../config/setup.js';
import { iou, scaleBox } from '../domain/box.js';
import type { Detection } from '../domain/detection.js';
import { defaultLabels, isWanted, kindOf, MOTION } from '../domain/labels.js';
import type { Scene, Thing } from '../scene/scene.js';
import { advance, track, trackUnchanged } from '../scene/track.js';
import { rulesFor } from './filters.js';
import type { Observation } from './observation.js';

/** Two labels of one kind on boxes that overlap this much are one thing. */
const TWIN_IOU = 0.7;

/** Something that a rule might alert on. */
export interface Candidate {
  /** As the detector gave it. */
  readonly original: Detection;
  /** With its box in shares of the picture. */
  readonly detection: Detection;
  /** Motion is not followed from still to still, so it has none, and is always news. */
  readonly thing?: Thing;
  readonly isNews: boolean;
}

export function labelsOf(rule: Rule, { outcome, modelLabels }: Observation): readonly string[] {
  // With no model to say what moved, any motion may be what the rule is for.
  return outcome === 'not-analysed' ? [MOTION] : (rule.labels ?? defaultLabels(modelLabels));
}

/** A still, and the scene with that still taken in. */
export interface Followed {
  readonly observation: Observation;
  readonly scene?: Scene;
  readonly candidates: readonly Candidate[];
}

/** Follows the things that the camera's rules ask for into a still, and says which of them are news. */
export function follow(observation: Observation, scene: Scene | undefined, setup: Setup): Followed {
  const { picture, outcome, atMs, detections } = observation;
  if (!picture) return { observation, scene, candidates: [] };
  if (outcome === 'unchanged' && scene) return { observation, scene: trackUnchanged(scene, atMs), candidates: [] };

  const inShares = (detection: Detection): Detection => ({
    ...detection,
    box: scaleBox(detection.box, 1 / picture.width, 1 / picture.height),
  });
  const motion = detections
    .filter(({ label }) => label === MOTION)
    .map((original) => ({ original, detection: inShares(original), isNews: true }));
  const still = { atMs, view: picture.view, motion: picture.motion };
  if (outcome !== 'analysed') return { observation, scene: advance(scene, still, false), candidates: motion };

  // A whole kind is followed, or a parked car would be new on the day that it is first called a truck.
  const wanted = rulesFor(observation.camera, setup.rules).flatMap((rule) => labelsOf(rule, observation));
  const isFollowed = ({ label }: Detection): boolean =>
    label !== MOTION && (isWanted(label, wanted) || wanted.some((other) => kindOf(other) === kindOf(label)));
  const followed = withoutTwins(detections.filter(isFollowed), wanted);
  const tracked = track(scene, still, followed.map(inShares));
  const things = followed.flatMap((original, index) => {
    const sighted = tracked.sighted[index];
    return sighted ? [{ original, ...sighted }] : [];
  });
  return { observation, scene: tracked.scene, candidates: [...things, ...motion] };
}

/** Of twins, one that a rule wants stays; failing that, the surer. */
function withoutTwins(detections: readonly Detection[], wanted: readonly string[]): Detection[] {
  const kept: Detection[] = [];
  for (const detection of detections.toSorted(
    (a, b) => Number(isWanted(b.label, wanted)) - Number(isWanted(a.label, wanted)),
  )) {
    const isTwin = kept.some(
      ({ label, box }) => kindOf(label) === kindOf(detection.label) && iou(box, detection.box) >= TWIN_IOU,
    );
    if (!isTwin) kept.push(detection);
  }
  return kept;
}
