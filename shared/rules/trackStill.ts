import { type Rule, rulesFor } from '../config/ruleSchema.js';
import type { Setup } from '../config/setup.js';
import { roundBox, scaleBox } from '../domain/box.js';
import type { Detection, Size } from '../domain/detection.js';
import { defaultLabels, findsParcelsByPixels, isPerson, MOTION, PARCEL_LABEL } from '../domain/labels.js';
import { advance } from '../scene/advance.js';
import { chooseDetections } from '../scene/chooseDetections.js';
import { fitsMark } from '../scene/marks.js';
import { ANY_THING } from '../scene/numbers.js';
import { type Parcel, watchForParcels } from '../scene/parcels/watchForParcels.js';
import type { Scene, Thing } from '../scene/scene.js';
import { hasMovedLately } from '../scene/state.js';
import { track, type Tracked, trackUnchanged } from '../scene/track.js';
import { findTransitions, type Transition, withZones } from '../scene/transitions.js';
import { unique, uniqueBy } from '../util/lists.js';
import { lookUp } from '../util/names.js';
import { withTurnsOf } from '../vision/turned/turns.js';
import { confidenceObjection, wantsParcels, zoneOf } from './filters.js';
import type { Memory } from './memory.js';
import type { Observation } from './observation.js';

/** Something in a still that a rule might alert on. */
export interface Candidate {
  /** With its box in shares of the picture. */
  readonly detection: Detection;
  /** The same, with its box in pixels. */
  readonly inPixels: Detection;
  /** Motion is not tracked from still to still, so it has none. */
  readonly thing?: Thing;
  /** Nor has something that was left or taken. */
  readonly parcel?: Parcel;
  /** Of a thing: it has appeared or moved within a minute. Of motion: it is the first after a calm. */
  readonly hasMovedLately: boolean;
  /** The pixels leave no doubt that something has come there. */
  readonly isConfirmed: boolean;
}

/** A still, and the scene with that still taken in. */
export interface TrackedStill {
  readonly observation: Observation;
  readonly scene?: Scene;
  /** It is the first picture that the camera has sent. */
  readonly isFirst: boolean;
  readonly candidates: readonly Candidate[];
  readonly transitions: readonly Transition[];
  /** What the owner has marked as no such thing. It is not tracked. */
  readonly marked?: readonly Detection[];
  readonly forgottenCount?: number;
}

export function labelsOf(rule: Rule, { outcome, modelLabels }: Observation): readonly string[] {
  // With no model to say what moved, any motion may be what the rule is for.
  return outcome === 'not-analysed' ? [MOTION] : (rule.labels ?? defaultLabels(modelLabels));
}

/** For a still that tells nothing of the scene. */
export const nothingTracked = (observation: Observation, scene?: Scene): TrackedStill => ({
  observation,
  scene,
  isFirst: false,
  candidates: [],
  transitions: [],
});

/** Runs the scene's two steps, tracking and finding transitions, for the labels and zones that the camera's rules name. */
export function trackStill(observation: Observation, { scene: stored, marks }: Memory, setup: Setup): TrackedStill {
  const { camera, picture, outcome, atMs, detections } = observation;
  if (!picture) return nothingTracked(observation, stored);
  const pixels = { atMs, view: picture.view, ...picture.comparison };
  const isFirst = !stored;
  const rules = rulesFor(camera, setup.rules);
  const zones = uniqueBy(unique(rules.map((rule) => zoneOf(rule, lookUp(setup.cameras, camera)))), ({ id }) => id);
  const before = stored && withZones(stored, zones);
  const isSure = (one: Tracked): boolean => rules.some((rule) => !confidenceObjection(one, one.isConfirmed, rule));
  if (outcome === 'unchanged' && before) {
    const found = findTransitions(trackUnchanged(before, pixels), { atMs, isFirst, tracked: [], isSure }, zones);
    return { ...nothingTracked(observation), ...found };
  }

  const inShares = (detection: Detection): Detection => ({
    ...detection,
    box: roundBox(scaleBox(detection.box, 1 / picture.width, 1 / picture.height)),
  });
  const isAfterCalm = Math.abs(atMs - (before?.lastMotionMs ?? -Infinity)) > ANY_THING.calmMs;
  const motion = detections
    .filter(({ label }) => label === MOTION)
    .map((inPixels) => ({ inPixels, detection: inShares(inPixels), hasMovedLately: isAfterCalm, isConfirmed: true }));
  const withMotion = (scene: Scene): Scene => (motion.length > 0 ? { ...scene, lastMotionMs: atMs } : scene);
  if (outcome !== 'analysed')
    return {
      observation,
      isFirst,
      scene: withMotion(advance(before, pixels, false)),
      candidates: motion,
      transitions: [],
    };

  const chosen = chooseDetections(
    detections,
    rules.flatMap((rule) => labelsOf(rule, observation)),
  );
  const marked = chosen.filter((detection) => marks.some((mark) => fitsMark(inShares(detection), mark, picture.view)));
  const unmarked = chosen.filter((detection) => !marked.includes(detection));
  const people = detections.filter(({ label }) => isPerson(label)).map((person) => inShares(person).box);
  const { tracked, forgottenCount, ...tracking } = track(before, pixels, unmarked.map(inShares), people);
  const { scene, transitions } = findTransitions(tracking.scene, { atMs, isFirst, tracked, isSure }, zones);

  const thingsById = new Map(scene.things.map((thing) => [thing.id, thing]));
  const things = tracked.flatMap(({ thingId, isConfirmed, label, confidence, box }, index) => {
    const detection = { label, confidence, box };
    const [thing, inPixels] = [thingsById.get(thingId), unmarked[index]];
    return thing && inPixels
      ? [
          {
            detection,
            inPixels: { ...inPixels, label, confidence },
            thing,
            isConfirmed,
            hasMovedLately: hasMovedLately(thing, atMs),
          },
        ]
      : [];
  });
  const { parcelWatch, parcels = [] } =
    rules.some(wantsParcels) && findsParcelsByPixels(observation.modelLabels ?? [])
      ? watchForParcels(
          scene,
          { ...observation, view: picture.view, detections: detections.map(inShares) },
          before?.history.atMs,
        )
      : {};
  const turns = withTurnsOf(scene.turns, unmarked.map(inShares));
  return {
    observation,
    isFirst,
    scene: withMotion({ ...scene, turns, parcelWatch }),
    candidates: [...things, ...motion, ...parcels.map((parcel) => candidateOf(parcel, picture))],
    transitions,
    marked,
    forgottenCount,
  };
}

function candidateOf(parcel: Parcel, { width, height }: Size): Candidate {
  const detection = { label: PARCEL_LABEL, confidence: 1, box: parcel.box, isUnnamed: true };
  const inPixels = { ...detection, box: scaleBox(parcel.box, width, height) };
  return { detection, inPixels, parcel, hasMovedLately: true, isConfirmed: true };
}

/** The detector also boxes parts of a thing, and those come after the whole. */
export const onePerThing = (candidates: readonly Candidate[]): Candidate[] =>
  uniqueBy(candidates, (candidate) => candidate.thing?.id ?? candidate);
