import { type Rule, rulesFor } from '../../config/ruleSchema.js';
import type { Setup } from '../../config/setup.js';
import { scaleBox } from '../../domain/box.js';
import type { Box } from '../../domain/detection.js';
import { isLiving, isPerson, MOTION } from '../../domain/labels.js';
import type { Picture } from '../../picture/picture.js';
import { wantsParcels } from '../../rules/filters.js';
import type { Observation } from '../../rules/observation.js';
import { ANY_THING } from '../../scene/numbers.js';
import type { Scene } from '../../scene/scene.js';
import { messageOf, OutageError } from '../../util/errors.js';
import { unique } from '../../util/lists.js';
import { lookUp } from '../../util/names.js';
import { NO_MODEL } from '../../vision/catalogue/catalogue.js';
import type { Detector } from '../../vision/detector.js';
import type { ComparedStill } from './compare.js';
import { withSecondLook } from './secondLook.js';

export type GetDetector = () => Promise<Detector>;

/** Runs the model, unless the still is unchanged. A model that fails is an outcome, and motion stands in for it. */
export async function detect(still: ComparedStill, setup: Setup, getDetector: GetDetector): Promise<Observation> {
  if (!still.picture) return { ...still, detections: [] };
  const { picture, view, comparison, scene, ...known } = still;
  const [{ camera }, { width, height }, { isUnchanged, motion }] = [known, picture, comparison];
  const common = { ...known, picture: { width, height, view, comparison } };
  if (isUnchanged) return { ...common, outcome: 'unchanged', detections: [] };

  const found = await runModel({ picture, camera, motion, scene }, setup, getDetector);
  const wantsMotion =
    found.outcome === 'not-analysed' || rulesFor(camera, setup.rules).some(({ labels }) => labels?.includes(MOTION));
  const moving = (wantsMotion ? motion : []).map((box) => ({
    label: MOTION,
    confidence: 1,
    box: scaleBox(box, width, height),
  }));
  const problem = unique([known.problem, found.problem]).join(' ') || undefined;
  return { ...common, ...found, problem, detections: [...found.detections, ...moving] };
}

async function runModel(
  { picture, camera, motion, scene }: { picture: Picture; camera: string; motion: readonly Box[]; scene?: Scene },
  setup: Setup,
  getDetector: GetDetector,
): Promise<Pick<Observation, 'outcome' | 'detections' | 'modelLabels' | 'problem' | 'wereLooksCutShort'>> {
  if (setup.model === NO_MODEL) return { outcome: 'not-analysed', detections: [] };
  const detail = lookUp(setup.cameras, camera)?.detail ?? setup.detail;
  const rules = rulesFor(camera, setup.rules);
  const confidence = Math.min(ANY_THING.confidence.tracked, ...rules.flatMap((rule) => rule.confidence ?? []));
  try {
    const detector = await getDetector();
    const startMs = performance.now();
    const detections = await detector.detect(picture, { detail, confidence, sumKinds: true });
    const first = { picture, motion, detections, tookMs: performance.now() - startMs };
    const isWorthwhile = scene && findsPeople(detector) && rules.some(asksForLiving);
    const found = isWorthwhile ? await withSecondLook(detector, first, scene) : { detections };
    return { outcome: 'analysed', ...found, modelLabels: detector.labels };
  } catch (error) {
    if (error instanceof OutageError) throw error;
    return { outcome: 'not-analysed', problem: messageOf(error), detections: [] };
  }
}

const findsPeople = ({ task, labels }: Detector): boolean => task !== 'classify' && labels.some(isPerson);

/** A rule for animals gains by a second look too, since a person who is found is not told as a cat. A parcel needs its person. */
const asksForLiving = (rule: Rule): boolean => wantsParcels(rule) || (rule.labels?.some(isLiving) ?? true);
