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

/** Gives a test of whether a change under a detection proves nothing. `boxesNow` are of the things that the still shows. */
export function clutterTest(
  things: readonly Thing[],
  boxesNow: ReadonlyMap<Thing, Box>,
  atMs: number,
): (detection: MeasuredDetection) => boolean {
  const people = things.filter((thing) => isPersonJustSeen(thing, atMs));
  // Someone whose place has been seen empty has no arm or bag there.
  const boxes = people.flatMap((person) => {
    const box = boxesNow.get(person) ?? ((person.empty?.sinceMs ?? Infinity) > atMs ? person.last.box : undefined);
    return box ? [box] : [];
  });
  return ({ label, confidence, box, change }) => {
    if (!isPerson(label) || people.length === 0) return false;
    const isClear = confidence >= ANY_THING.confidence.beyondDoubt || change >= LIVING.clearChange;
    return !isClear || boxes.some((other) => sharedArea(other, box) > 0);
  };
}
