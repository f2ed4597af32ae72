import { type Rule, rulesFor } from '../../config/ruleSchema.js';
import { rotationOf, type Setup } from '../../config/setup.js';
import { scaleBox } from '../../domain/box.js';
import type { Box, Detection } from '../../domain/detection.js';
import { isLiving, isPerson, MOTION } from '../../domain/labels.js';
import type { Picture } from '../../picture/picture.js';
import { wantsParcels } from '../../rules/filters.js';
import type { Observation } from '../../rules/observation.js';
import { CONFIDENCE } from '../../scene/numbers.js';
import { messageOf, OutageError } from '../../util/errors.js';
import { shortHash } from '../../util/hash.js';
import { unique } from '../../util/lists.js';
import { lookUp } from '../../util/names.js';
import { NO_MODEL } from '../../vision/catalogue/catalogue.js';
import type { Detector } from '../../vision/detector.js';
import { lookerAt } from '../../vision/lookAt.js';
import type { ComparedStill, Comparison } from './compare.js';
import { lookAgain, withoutPictureFillers } from './lookAgain.js';

export type GetDetector = () => Promise<Detector>;

/** What the model found in a still on an earlier occasion. */
export type Known = Pick<Observation, 'detections' | 'modelSettings'>;

/** Runs the model, unless the still is unchanged. A model that fails is an outcome, and motion stands in for it. */
export async function detect(
  still: ComparedStill,
  setup: Setup,
  getDetector: GetDetector,
  earlier?: Known,
): Promise<Observation> {
  if (!still.picture) return { ...still, detections: [] };
  const { picture, view, comparison, ...known } = still;
  const [{ camera }, { width, height }, { isUnchanged, motion }] = [known, picture, comparison];
  const common = { ...known, picture: { width, height, view, comparison } };
  if (isUnchanged) return { ...common, outcome: 'unchanged', detections: [] };

  const found = await runModel({ picture, camera, ...comparison }, setup, getDetector, earlier);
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
  { picture, camera, foreground, figures }: { picture: Picture; camera: string } & Comparison,
  setup: Setup,
  getDetector: GetDetector,
  earlier?: Known,
): Promise<Pick<Observation, 'outcome' | 'detections' | 'modelLabels' | 'modelSettings' | 'problem'>> {
  if (setup.model === NO_MODEL) return { outcome: 'not-analysed', detections: [] };
  const detail = lookUp(setup.cameras, camera)?.detail ?? setup.detail;
  const rules = rulesFor(camera, setup.rules);
  const confidence = Math.min(CONFIDENCE.tracked, ...rules.flatMap((rule) => rule.confidence ?? []));
  const looksAgain = rules.some(asksForLiving);
  const asked = [
    setup.model,
    setup.modelOptions,
    picture.width,
    rotationOf(camera, setup),
    detail,
    confidence,
    looksAgain,
  ];
  const modelSettings = shortHash(JSON.stringify(asked)).slice(0, 8);
  try {
    const detector = await getDetector();
    const analysed = { outcome: 'analysed', modelLabels: detector.labels, modelSettings } as const;
    if (earlier?.modelSettings === modelSettings)
      return { ...analysed, detections: earlier.detections.filter(({ label }) => label !== MOTION) };
    const options = { confidence, sumKinds: true };
    const found = await detector.detect(picture, { ...options, detail });
    if (detector.task === 'classify') return { ...analysed, detections: found };
    const detections = withoutPictureFillers(found, picture);
    if (!detector.labels.some(isPerson) || !looksAgain) return { ...analysed, detections };
    const inPixels = (boxes: readonly Box[]): Box[] => boxes.map((box) => scaleBox(box, picture.width, picture.height));
    const lookAt = lookerAt(picture, detector, options);
    const looks = lookAgain(detections, { picture, motion: inPixels(foreground), figures: inPixels(figures), lookAt });
    return { ...analysed, ...(await afterLooks(detections, looks)) };
  } catch (error) {
    if (error instanceof OutageError) throw error;
    return { outcome: 'not-analysed', problem: messageOf(error), detections: [] };
  }
}

/** If a look fails, all that was found before it still counts. */
async function afterLooks(
  first: readonly Detection[],
  looks: AsyncIterable<readonly Detection[]>,
): Promise<Pick<Observation, 'detections' | 'problem'>> {
  let detections = first;
  try {
    for await (detections of looks);
    return { detections };
  } catch (error) {
    if (error instanceof OutageError) throw error;
    return { detections, problem: `A second look, for people who are small or who lean, failed: ${messageOf(error)}` };
  }
}

/** A rule for animals gains by a close look too, since a person who is found is not told as a cat. A parcel needs its person. */
const asksForLiving = (rule: Rule): boolean => wantsParcels(rule) || (rule.labels?.some(isLiving) ?? true);
