import { boxAround, centreOf, iou, lengthOf, sharedArea, sizeOf, touchesEdge } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { ANY_THING } from './numbers.js';
import type { Position, Thing } from './scene.js';

/** Enough positions for a course, and for a late still to find where the thing was at its time. */
const MAX_TRAIL = 6;
/** A position that overlaps this much with what its neighbours imply adds nothing to them. */
const IMPLIED_IOU = 0.8;
/** A course is carried on for no more steps than this, since the thing may have turned. */
const MAX_STEPS_AHEAD = 2;

/** Stills that show a thing unchanged move its last sighting on, so its rest may be all that tells when it was first seen. */
export function firstPositionOf({ trail, rest, last }: Thing): Position {
  const first = trail[0] ?? last;
  return rest.atMs < first.atMs ? rest : first;
}

/** Every position that is known, oldest first. */
export const positionsOf = ({ trail, rest, last }: Thing): Position[] =>
  [...trail, rest, last].sort((a, b) => a.atMs - b.atMs);

/** The first and the latest positions are always kept. Of the others, the one that tells least goes. */
export function withPosition(trail: readonly Position[], position: Position): Position[] {
  const all = [...trail, position].sort((a, b) => a.atMs - b.atMs);
  const overlaps = all.map(({ atMs, box }, index) => {
    const [before, after] = [all[index - 1], all[index + 1]];
    return before && after ? iou(box, boxBetween(before, after, atMs)) : -1;
  });
  const most = Math.max(...overlaps);
  return most >= IMPLIED_IOU || all.length > MAX_TRAIL ? all.toSpliced(overlaps.indexOf(most), 1) : all;
}

/** Where a thing was at a time or, for a time before or after all that is known, the nearest position. */
export function positionAt(thing: Thing, atMs: number): Position {
  if (atMs >= thing.last.atMs) return thing.last;
  const positions = positionsOf(thing);
  const index = positions.findIndex((position) => position.atMs > atMs);
  const [before, after = thing.last] = [positions[index - 1], positions[index]];
  if (!before) return after;
  const nearest = atMs - before.atMs < after.atMs - atMs ? before : after;
  return { atMs: nearest.atMs, box: boxBetween(before, after, atMs) };
}

function boxBetween(before: Position, after: Position, atMs: number): Box {
  const share = (atMs - before.atMs) / (after.atMs - before.atMs || 1);
  const edge = (index: 0 | 1 | 2 | 3): number => before.box[index] + share * (after.box[index] - before.box[index]);
  return [edge(0), edge(1), edge(2), edge(3)];
}

/** Where it would be at a time after its last sighting, had it gone on as it went. */
export function boxAhead({ last, trail }: Thing, atMs: number): Box {
  const before = trail.at(-1) ?? last;
  const steps = Math.min(MAX_STEPS_AHEAD, (atMs - last.atMs) / (last.atMs - before.atMs || Infinity));
  const [[x, y], [earlierX, earlierY], { width, height }] = [
    centreOf(last.box),
    centreOf(before.box),
    sizeOf(last.box),
  ];
  return boxAround(x + steps * (x - earlierX), y + steps * (y - earlierY), width, height);
}

/** A quarter of it would be out of the picture by the first still that missed it, or else by `atMs`. */
export function wasHeadingOut(thing: Thing, atMs: number): boolean {
  const ahead = boxAhead(thing, thing.missedSinceMs ?? atMs);
  const { width, height } = sizeOf(ahead);
  return touchesEdge(boxAround(...centreOf(ahead), width / 2, height / 2));
}

export function isWithinAStep(box: Box, from: Box): boolean {
  const side = (1 + 2 * ANY_THING.slackLengths) * lengthOf(from);
  return sharedArea(box, boxAround(...centreOf(from), side, side)) > 0;
}
