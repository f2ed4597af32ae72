import type { Setup } from '../../config/setup.js';
import type { Box } from '../../domain/detection.js';
import { findChanges } from '../../picture/change/changes.js';
import { movingParts } from '../../picture/change/motion.js';
import { rulesFor, wantsEveryUpload } from '../../rules/filters.js';
import type { Scene } from '../../scene/scene.js';
import { NO_MODEL } from '../../vision/catalogue/catalogue.js';
import type { OpenedStill } from './openStill.js';

export interface Comparison {
  /** The model would find only what the scene already holds. */
  readonly isUnchanged: boolean;
  /** In shares of the picture. */
  readonly motion: readonly Box[];
}

/** Sets a still against what its camera showed before. */
export function compare(still: OpenedStill, scene: Scene | undefined, setup: Setup): Comparison {
  if (!still.picture || !scene) return { isUnchanged: false, motion: [] };
  const changes = findChanges(scene.latest, still.view);
  const isSceneKnown = scene.wasAnalysed || setup.model === NO_MODEL;
  return {
    isUnchanged: changes.length === 0 && isSceneKnown && !rulesFor(still.camera, setup.rules).some(wantsEveryUpload),
    motion: movingParts(changes, scene.latest, still.view),
  };
}
