import { sharedArea } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { isPerson } from '../domain/labels.js';
import type { MeasuredDetection } from './measure.js';
import { ANY_THING, LIVING } from './numbers.js';
import type { Thing } from './scene.js';
import { hasCome, hasMovedLately } from './state.js';

// Someone who passes changes the light on a sofa, and uncovers a coat, and the model gives their arm or bag a box of its
// own. All of those score as a doubtful person, and none of them goes anywhere.

/** A person who has come, and was seen a moment ago. */
export const isPersonJustSeen = (thing: Thing, atMs: number): boolean =>
  isPerson(thing.label) &&
  hasCome(thing) &&
  hasMovedLately(thing, atMs) &&
  Math.abs(atMs - thing.last.atMs) <= LIVING.handOver.withinMs;

/** Whether a change under the detection proves nothing, given the boxes of those who are passing. */
export function mayBeClutter({ label, confidence, box, change }: MeasuredDetection, passing: readonly Box[]): boolean {
  if (!isPerson(label) || passing.length === 0) return false;
  const isClear = confidence >= ANY_THING.confidence.beyondDoubt || change >= LIVING.clearChange;
  return !isClear || passing.some((other) => sharedArea(other, box) > 0);
}
