import { scaleBox } from '../../domain/box.js';
import type { Box, Detection } from '../../domain/detection.js';
import type { Picture } from '../../picture/picture.js';
import type { Observation } from '../../rules/observation.js';
import type { Scene } from '../../scene/scene.js';
import { findUnexplained } from '../../scene/unexplained.js';
import { messageOf } from '../../util/errors.js';
import type { Detector } from '../../vision/detector.js';
import { byConfidence } from '../../vision/geometry/nms.js';
import { lookAgain } from '../../vision/turned/lookAgain.js';

/** Azure's Flex Consumption plan bills a whole second for a run. With a heavy model, no second look begins after this much of it. */
const MOST_MS = 700;
/** Three regions at every turn, which costs about as much as six first looks. */
const MOST_LOOKS = 18;

interface FirstLook {
  readonly picture: Picture;
  /** In shares of the picture. */
  readonly motion: readonly Box[];
  readonly detections: readonly Detection[];
  readonly tookMs: number;
}

/** The first look's detections, with whoever a second finds. If that fails, all that was found still counts. */
export async function withSecondLook(
  detector: Detector,
  { picture, motion, detections, tookMs }: FirstLook,
  scene: Scene,
): Promise<Pick<Observation, 'detections' | 'problem' | 'wereLooksCutShort'>> {
  const untilMs = performance.now() - tookMs + MOST_MS;
  let [lookCount, wereLooksCutShort] = [0, false];
  function mayLook(): boolean {
    wereLooksCutShort = lookCount++ === MOST_LOOKS || performance.now() >= untilMs;
    return !wereLooksCutShort;
  }
  const all = [...detections];
  try {
    const moved = motion.map((box) => scaleBox(box, picture.width, picture.height));
    const search = { ...findUnexplained(scene, moved, detections, picture), turns: scene.turns ?? [], mayLook };
    for await (const person of lookAgain(detector, picture, search)) all.push(person);
    return { detections: all.sort(byConfidence), wereLooksCutShort };
  } catch (error) {
    const problem = `A second look, for people who lean or lie, failed: ${messageOf(error)}`;
    return { detections: all.sort(byConfidence), problem };
  }
}
