import { rulesFor } from '../../config/ruleSchema.js';
import type { Setup } from '../../config/setup.js';
import { scaleBox } from '../../domain/box.js';
import { MOTION } from '../../domain/labels.js';
import type { Picture } from '../../picture/picture.js';
import type { Observation } from '../../rules/observation.js';
import { ANY_THING } from '../../scene/numbers.js';
import { messageOf, OutageError } from '../../util/errors.js';
import { lookUp } from '../../util/names.js';
import { NO_MODEL } from '../../vision/catalogue/catalogue.js';
import type { Detector } from '../../vision/detector.js';
import type { ComparedStill } from './compare.js';

export type GetDetector = () => Promise<Detector>;

/** Runs the model, unless the still is unchanged. A model that fails is an outcome, and motion stands in for it. */
export async function detect(still: ComparedStill, setup: Setup, getDetector: GetDetector): Promise<Observation> {
  if (!still.picture) return { ...still, detections: [] };
  const { picture, view, comparison, ...known } = still;
  const [{ camera }, { width, height }, { isUnchanged, motion }] = [known, picture, comparison];
  const common = { ...known, picture: { width, height, view, comparison } };
  if (isUnchanged) return { ...common, outcome: 'unchanged', detections: [] };

  const found = await runModel(picture, camera, setup, getDetector);
  const wantsMotion =
    found.outcome === 'not-analysed' || rulesFor(camera, setup.rules).some(({ labels }) => labels?.includes(MOTION));
  const moving = (wantsMotion ? motion : []).map((box) => ({
    label: MOTION,
    confidence: 1,
    box: scaleBox(box, width, height),
  }));
  return { ...common, ...found, detections: [...found.detections, ...moving] };
}

async function runModel(
  picture: Picture,
  camera: string,
  setup: Setup,
  getDetector: GetDetector,
): Promise<Pick<Observation, 'outcome' | 'detections' | 'modelLabels' | 'problem'>> {
  if (setup.model === NO_MODEL) return { outcome: 'not-analysed', detections: [] };
  const detail = lookUp(setup.cameras, camera)?.detail ?? setup.detail;
  const confidence = Math.min(
    ANY_THING.confidence.tracked,
    ...rulesFor(camera, setup.rules).flatMap((rule) => rule.confidence ?? []),
  );
  try {
    const detector = await getDetector();
    const detections = await detector.detect(picture, { detail, confidence });
    return { outcome: 'analysed', detections, modelLabels: detector.labels };
  } catch (error) {
    if (error instanceof OutageError) throw error;
    return { outcome: 'not-analysed', problem: messageOf(error), detections: [] };
  }
}
