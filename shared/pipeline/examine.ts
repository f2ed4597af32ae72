import { lookUp } from '../config/block.js';
import type { Setup } from '../config/setup.js';
import { NO_MODEL } from '../models/catalogue.js';
import { rulesFor, wantsEveryUpload } from '../rules/filters.js';
import { MOTION } from '../rules/labels.js';
import type { Scene } from '../rules/memory.js';
import type { Observation } from '../rules/observation.js';
import { messageOf, OutageError } from '../util/errors.js';
import { findChanges } from '../vision/change/changes.js';
import { movingParts } from '../vision/change/motion.js';
import { viewOf } from '../vision/change/view.js';
import type { Detector } from '../vision/detector.js';
import { scaleBox } from '../vision/geometry/box.js';
import { isMeantAsPicture } from '../vision/picture/format.js';
import { PictureError } from '../vision/picture/limits.js';
import { openPicture } from '../vision/picture/openPicture.js';
import type { Picture } from '../vision/picture/picture.js';

/** Fainter than any rule would alert on, so that a thing is followed while the detector doubts it. */
const FOLLOW_CONFIDENCE = 0.2;

export interface Subject {
  readonly camera: string;
  readonly name: string;
  readonly bytes: Buffer;
  readonly atMs: number;
}

export interface Examination extends Observation {
  readonly problem?: string;
  readonly source?: Picture;
}

export type Examine = (scene?: Scene) => Promise<Examination>;

type Analysis = Pick<Examination, 'outcome' | 'detections' | 'modelLabels' | 'problem'>;

/**
 * Decodes an upload, and returns a way to examine it against a scene. That may be used many times, as the scene
 * changes, and runs the model at most once. A bad file or a missing model is an outcome and no error.
 */
export async function prepare(
  { camera, name, bytes, atMs }: Subject,
  setup: Setup,
  getDetector: () => Promise<Detector>,
): Promise<Examine> {
  const always = (rest: Analysis) => () => Promise.resolve({ camera, atMs, ...rest });
  if (!isMeantAsPicture(name, bytes)) return always({ outcome: 'not-a-picture', detections: [] });
  let source, view;
  try {
    source = await openPicture(bytes);
    view = await viewOf(source);
  } catch (error) {
    if (!(error instanceof PictureError)) throw error;
    return always({ outcome: 'unreadable', problem: error.message, detections: [] });
  }

  const { width, height } = source;
  const rules = rulesFor(camera, setup.rules);
  let analysis: Promise<Analysis> | undefined;
  return async (scene) => {
    const changes = scene ? findChanges(scene.latest, view) : [];
    const motion = scene ? movingParts(changes, scene.latest, view) : [];
    const common = { camera, atMs, source, picture: { width, height, view, motion } };
    const maySkip = scene !== undefined && changes.length === 0 && !rules.some(wantsEveryUpload);
    if (maySkip && (scene.wasAnalysed || setup.model === NO_MODEL))
      return { ...common, outcome: 'unchanged', detections: [] };

    const found = await (analysis ??= analyse(source, camera, setup, getDetector));
    const wantsMotion = found.outcome === 'not-analysed' || rules.some(({ labels }) => labels?.includes(MOTION));
    const moving = (wantsMotion ? motion : []).map((box) => ({
      label: MOTION,
      confidence: 1,
      box: scaleBox(box, width, height),
    }));
    return { ...common, ...found, detections: [...found.detections, ...moving] };
  };
}

async function analyse(
  picture: Picture,
  camera: string,
  setup: Setup,
  getDetector: () => Promise<Detector>,
): Promise<Analysis> {
  if (setup.model === NO_MODEL) return { outcome: 'not-analysed', detections: [] };
  const detail = lookUp(setup.cameras, camera)?.detail ?? setup.detail;
  const confidence = Math.min(FOLLOW_CONFIDENCE, ...rulesFor(camera, setup.rules).map((rule) => rule.confidence));
  try {
    const detector = await getDetector();
    return {
      outcome: 'analysed',
      detections: await detector.detect(picture, { detail, confidence }),
      modelLabels: detector.labels,
    };
  } catch (error) {
    if (error instanceof OutageError) throw error;
    return { outcome: 'not-analysed', problem: messageOf(error), detections: [] };
  }
}
