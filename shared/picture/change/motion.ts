import { areaOf } from '../../domain/box.js';
import type { Box } from '../../domain/detection.js';
import { likenessUnder } from './likeness.js';
import type { View } from './view.js';

/** A share of the picture. Smaller changes are leaves and insects. */
const MIN_AREA = 0.0005;
/** A change that leaves the pattern more alike than this is only light. */
const MAX_LIKENESS = 0.9;
const MAX_BOXES = 20;

/** The changes that look like something moving, the largest first. */
export function movingParts(changes: readonly Box[], before: View, after: View): Box[] {
  return changes
    .filter((box) => areaOf(box) >= MIN_AREA && likenessUnder(box, before, after) < MAX_LIKENESS)
    .sort((a, b) => areaOf(b) - areaOf(a))
    .slice(0, MAX_BOXES);
}
