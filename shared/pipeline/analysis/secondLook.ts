import { scaleBox } from '../../domain/box.js';
import type { Box, Detection } from '../../domain/detection.js';
import type { Picture } from '../../picture/picture.js';
import type { Scene } from '../../scene/scene.js';
import { findUnexplained } from '../../scene/unexplained.js';
import { messageOf } from '../../util/errors.js';
import type { Detector } from '../../vision/detector.js';
import { byConfidence } from '../../vision/geometry/nms.js';
import { lookAgain } from '../../vision/turned/lookAgain.js';

/** Flex bills a whole second for a run. With a heavy model, no second look begins after this much of it. */
const MOST_MS = 700;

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
): Promise<{ detections: Detection[]; problem?: string }> {
  const startMs = performance.now();
  const moved = motion.map((box) => scaleBox(box, picture.width, picture.height));
  const search = {
    ...findUnexplained(scene, moved, detections, picture),
    turns: scene.turns ?? [],
    hasTime: () => tookMs + performance.now() - startMs < MOST_MS,
  };
  const all = [...detections];
  try {
    for await (const person of lookAgain(detector, picture, search)) all.push(person);
    return { detections: all.sort(byConfidence) };
  } catch (error) {
    const problem = `A second look, for people who lean or lie, failed: ${messageOf(error)}`;
    return { detections: all.sort(byConfidence), problem };
  }
}
