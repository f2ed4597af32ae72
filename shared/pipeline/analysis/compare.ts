import { rulesFor } from '../../config/ruleSchema.js';
import type { Setup } from '../../config/setup.js';
import type { Box } from '../../domain/detection.js';
import { type Changes, findChanges } from '../../picture/change/findChanges.js';
import { figuresIn } from '../../picture/change/figures.js';
import { movingParts } from '../../picture/change/motion.js';
import { cellsOf, stretched } from '../../picture/change/view.js';
import { needsEveryStill } from '../../rules/filters.js';
import type { Memory } from '../../rules/memory.js';
import { isSomeoneWaiting } from '../../rules/records.js';
import { isAnyoneInDoubt, isBusy } from '../../scene/scene.js';
import { NO_MODEL } from '../../vision/catalogue/catalogue.js';
import type { OpenedStill, PictureStill, UnopenedStill } from './openStill.js';

export interface Comparison extends Changes {
  /** The model would find only what the scene already holds. */
  readonly isUnchanged: boolean;
  /** In shares of the picture. It shows both where something is and where it was. */
  readonly motion: readonly Box[];
  /** The motion that is unlike the background, and so where something is. */
  readonly foreground: readonly Box[];
  /** The changes that have the shape of someone upright. */
  readonly figures: readonly Box[];
}

export type ComparedStill = UnopenedStill | (PictureStill & { readonly comparison: Comparison });

/** Sets a still against what its camera showed before. */
export function compare(still: OpenedStill, memory: Memory, setup: Setup): ComparedStill {
  return still.picture ? { ...still, comparison: comparisonOf(still, memory, setup) } : still;
}

function comparisonOf({ camera, view, atMs }: PictureStill, memory: Memory, setup: Setup): Comparison {
  const { scene } = memory;
  const found = findChanges(scene?.history, view, atMs);
  if (!scene) return { ...found, isUnchanged: false, motion: [], foreground: [], figures: [] };

  const cells = cellsOf(view);
  // While someone is about, the least speck may be their next step.
  const hasChanged = found.changes.length > 0 || (found.hasSpecks && isBusy(scene));
  const isSceneKnown = (scene.wasAnalysed && !isAnyoneInDoubt(scene)) || setup.model === NO_MODEL;
  const mayTimeAlert =
    rulesFor(camera, setup.rules).some(needsEveryStill) ||
    isSomeoneWaiting(memory) ||
    scene.parcelWatch?.visit !== undefined;
  const isUnchanged = !hasChanged && isSceneKnown && !mayTimeAlert;
  const motion = movingParts(found.changes, scene.history.reference, cells);
  if (!hasChanged) return { ...found, isUnchanged, motion, foreground: [], figures: [] };
  const foreground = movingParts(motion, cellsOf(stretched(scene.background, view)), cells);
  return { ...found, isUnchanged, motion, foreground, figures: figuresIn(scene.history.reference, cells) };
}
