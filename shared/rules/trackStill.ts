import { type Rule, rulesFor } from '../config/ruleSchema.js';
import type { Setup } from '../config/setup.js';
import { roundBox, scaleBox } from '../domain/box.js';
import type { Detection, Size } from '../domain/detection.js';
import { defaultLabels, findsParcelsByPixels, isPerson, MOTION, PARCEL_LABEL } from '../domain/labels.js';
import { chooseDetections } from '../scene/chooseDetections.js';
import type { Exit } from '../scene/entries.js';
import { fitsMark } from '../scene/marks.js';
import { LIVING } from '../scene/numbers.js';
import { type Parcel, watchForParcels } from '../scene/parcels/watchForParcels.js';
import type { Scene } from '../scene/scene.js';
import { sceneAfter, sceneAfterUnseen } from '../scene/sceneAfter.js';
import { hasMovedLately, type Track } from '../scene/track.js';
import { unique, uniqueBy } from '../util/lists.js';
import { lookUp } from '../util/names.js';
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
  readonly track?: Track;
  /** Nor has something that was left or taken. */
  readonly parcel?: Parcel;
  /** Of a track: it has appeared or moved within a minute. Of motion: it is the first after a calm. */
  readonly hasMovedLately: boolean;
  /** Other looks, other stills or the pixels back it, however faint it is. */
  readonly isConfirmed: boolean;
}

/** A still, and the scene with that still taken in. */
export interface TrackedStill {
  readonly observation: Observation;
  readonly scene?: Scene;
  /** It is the first picture that the camera has sent. */
  readonly isFirst: boolean;
  readonly candidates: readonly Candidate[];
  readonly exits: readonly Exit[];
  /** What the owner has marked as a false alert. It is not tracked. */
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
  exits: [],
});

/** Takes a still into its camera's scene, for the labels and zones that the camera's rules name. */
export function trackStill(observation: Observation, { scene: before, marks }: Memory, setup: Setup): TrackedStill {
  const { camera, picture, outcome, atMs, detections } = observation;
  if (!picture) return nothingTracked(observation, before);
  const inShares = <One extends Detection>(detection: One): One => ({
    ...detection,
    box: roundBox(scaleBox(detection.box, 1 / picture.width, 1 / picture.height)),
  });
  const people = detections.filter(({ label }) => isPerson(label)).map((person) => inShares(person).box);
  const still = { atMs, isFirst: !before, view: picture.view, ...picture.comparison, people };
  const common = { observation, isFirst: !before };

  const isAfterCalm = Math.abs(atMs - (before?.lastMotionMs ?? -Infinity)) > LIVING.hiddenMs;
  const motion = detections
    .filter(({ label }) => label === MOTION)
    .map((inPixels) => ({ inPixels, detection: inShares(inPixels), hasMovedLately: isAfterCalm, isConfirmed: true }));
  const withMotion = (scene: Scene): Scene => (motion.length > 0 ? { ...scene, lastMotionMs: atMs } : scene);
  if (outcome === 'not-analysed')
    return { ...common, scene: withMotion(sceneAfterUnseen(before, still)), candidates: motion, exits: [] };

  const rules = rulesFor(camera, setup.rules);
  const chosen = chooseDetections(
    detections,
    rules.flatMap((rule) => labelsOf(rule, observation)),
  );
  const marked = chosen.filter((detection) => marks.some((mark) => fitsMark(inShares(detection), mark, picture.view)));
  const unmarked = chosen.filter((detection) => !marked.includes(detection));
  const { scene, tracked, ...changes } = sceneAfter(before, still, unmarked.map(inShares), {
    zones: uniqueBy(unique(rules.map((rule) => zoneOf(rule, lookUp(setup.cameras, camera)))), ({ id }) => id),
    isSure: (one) => rules.some((rule) => !confidenceObjection(one, one.isConfirmed, rule)),
  });
  if (outcome === 'unchanged')
    return { ...common, ...changes, scene: { ...scene, wasAnalysed: before?.wasAnalysed ?? false }, candidates: [] };

  const tracksById = new Map(scene.tracks.map((track) => [track.id, track]));
  const sighted = unmarked.flatMap((found, index): Candidate[] => {
    const one = tracked[index];
    const track = one && tracksById.get(one.trackId);
    if (!track) return [];
    const { label, confidence, box, isConfirmed } = one;
    const [detection, inPixels] = [
      { label, confidence, box },
      { ...found, label },
    ];
    return [{ detection, inPixels, track, isConfirmed, hasMovedLately: hasMovedLately(track, atMs) }];
  });
  const { parcelWatch, parcels = [] } =
    rules.some(wantsParcels) && findsParcelsByPixels(observation.modelLabels ?? [])
      ? watchForParcels(
          scene,
          { ...observation, view: picture.view, detections: detections.map(inShares) },
          before?.history.atMs,
        )
      : {};
  return {
    ...common,
    ...changes,
    scene: withMotion({ ...scene, parcelWatch }),
    candidates: [...sighted, ...motion, ...parcels.map((parcel) => candidateOf(parcel, picture))],
    marked,
  };
}

function candidateOf(parcel: Parcel, { width, height }: Size): Candidate {
  const detection = { label: PARCEL_LABEL, confidence: 1, box: parcel.box, isUnnamed: true };
  const inPixels = { ...detection, box: scaleBox(parcel.box, width, height) };
  return { detection, inPixels, parcel, hasMovedLately: true, isConfirmed: true };
}

/** The detector also boxes parts of an object, and those come after the whole. */
export const onePerTrack = (candidates: readonly Candidate[]): Candidate[] =>
  uniqueBy(candidates, (candidate) => candidate.track?.id ?? candidate);
