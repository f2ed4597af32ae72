import { type Rule, rulesFor } from '../config/ruleSchema.js';
import type { Setup } from '../config/setup.js';
import { roundBox, scaleBox } from '../domain/box.js';
import type { Detection } from '../domain/detection.js';
import { defaultLabels, isPerson, MOTION } from '../domain/labels.js';
import { chooseDetections } from '../scene/chooseDetections.js';
import { fitsMark } from '../scene/marks.js';
import { ANY_THING } from '../scene/numbers.js';
import type { Scene, Thing } from '../scene/scene.js';
import { hasDeparted } from '../scene/thing.js';
import { advance, track, trackUnchanged } from '../scene/track.js';
import type { Memory } from './memory.js';
import type { Observation } from './observation.js';

/** Something that a rule might alert on. */
export interface Candidate {
  /** With its box in pixels. */
  readonly original: Detection;
  /** With its box in shares of the picture. */
  readonly detection: Detection;
  /** Motion is not followed from still to still, so it has none. */
  readonly thing?: Thing;
  /** It has lately arrived or moved. */
  readonly isNews: boolean;
  /** The pixels leave no doubt that something has come there. */
  readonly isPlain: boolean;
}

export function labelsOf(rule: Rule, { outcome, modelLabels }: Observation): readonly string[] {
  // With no model to say what moved, any motion may be what the rule is for.
  return outcome === 'not-analysed' ? [MOTION] : (rule.labels ?? defaultLabels(modelLabels));
}

/** A still, and the scene with that still taken in. */
export interface Followed {
  readonly observation: Observation;
  readonly scene?: Scene;
  /** It is the first picture that the camera has sent. */
  readonly isFirst: boolean;
  readonly candidates: readonly Candidate[];
  /** Things that have gone, each where it last was. */
  readonly departed: readonly Candidate[];
  /** What the owner has marked as no such thing. It is not followed. */
  readonly marked?: readonly Detection[];
}

/** For a still that tells nothing of the scene. */
export const nothingFollowed = (observation: Observation, scene?: Scene): Followed => ({
  observation,
  scene,
  isFirst: false,
  candidates: [],
  departed: [],
});

/** Follows the things that the camera's rules ask for into a still, and says which of them are news. */
export function follow(observation: Observation, { scene: before, marks }: Memory, setup: Setup): Followed {
  const { picture, outcome, atMs, detections } = observation;
  if (!picture) return nothingFollowed(observation, before);
  const pixels = { atMs, view: picture.view, ...picture.comparison };
  if (outcome === 'unchanged' && before) return nothingFollowed(observation, trackUnchanged(before, pixels));

  const { width, height } = picture;
  const inShares = (detection: Detection): Detection => ({
    ...detection,
    box: roundBox(scaleBox(detection.box, 1 / width, 1 / height)),
  });
  const isCalmBefore = Math.abs(atMs - (before?.lastMotionMs ?? -Infinity)) > ANY_THING.calmMs;
  const motion = detections
    .filter(({ label }) => label === MOTION)
    .map((original) => ({ original, detection: inShares(original), isNews: isCalmBefore, isPlain: true }));
  const withMotion = (scene: Scene): Scene => (motion.length > 0 ? { ...scene, lastMotionMs: atMs } : scene);
  const common = { observation, isFirst: !before };
  if (outcome !== 'analysed')
    return { ...common, scene: withMotion(advance(before, pixels, false)), candidates: motion, departed: [] };

  const wanted = rulesFor(observation.camera, setup.rules).flatMap((rule) => labelsOf(rule, observation));
  const chosen = chooseDetections(detections, wanted);
  const marked = chosen.filter((detection) => marks.some((mark) => fitsMark(inShares(detection), mark, picture.view)));
  const followed = chosen.filter((detection) => !marked.includes(detection));
  const people = detections.filter(({ label }) => isPerson(label)).map((person) => inShares(person).box);
  const { scene, tracked } = track(before, pixels, followed.map(inShares), people);
  const things = followed.flatMap((original, index) => {
    const own = tracked[index];
    return own ? [{ ...own, original, detection: inShares(original) }] : [];
  });
  const departed = scene.things
    .filter((thing) => hasDeparted(thing, atMs))
    .map((thing): Candidate => {
      const detection = { label: thing.label, confidence: thing.confidence, box: thing.last.box };
      const original = { ...detection, box: scaleBox(detection.box, width, height) };
      return { original, detection, thing, isNews: true, isPlain: true };
    });
  return { ...common, scene: withMotion(scene), candidates: [...things, ...motion], departed, marked };
}

/** The detector also boxes parts of a thing, and those come after the whole. */
export const onePerThing = (candidates: readonly Candidate[]): Candidate[] =>
  candidates.filter(({ thing }, index) => !thing || candidates.findIndex((other) => other.thing === thing) === index);
