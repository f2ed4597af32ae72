import { areaOf, sharedArea, touchesEdge } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { isVehicle } from '../domain/labels.js';
import { SECOND_MS } from '../util/time.js';
import { colourDistance } from './colours.js';
import { type Cost, IMPOSSIBLE, lowestOf } from './cost.js';
import { costOfMoving } from './costOfMoving.js';
import { distanceFromPlace } from './costOfStaying.js';
import type { MeasuredThing } from './measure.js';
import { ANY_THING, LIVING, numbersOf } from './numbers.js';
import type { Thing } from './scene.js';
import { isFixture, wasJustParked, wasMoving } from './state.js';
import type { Still } from './still.js';
import { boxAhead, positionAt, wasHeadingOut } from './trail.js';

/** For a thing and a detection that are both left over. Nobody appears from nowhere just as another vanishes. */
export function costOfHandOver(known: MeasuredThing, still: Still): Cost {
  const { thing } = known;
  const { withinMs, mostMissedMs } = numbersOf(thing.label).handOver;
  const { atMs, previousStillMs = -Infinity } = still;
  const gapMs = Math.abs(atMs - positionAt(thing, atMs).atMs);
  const hasJustVanished = gapMs <= withinMs && previousStillMs - (thing.missedSinceMs ?? atMs) <= mostMissedMs;
  const cost = lowestOf(
    costOfOtherLight(thing),
    hasJustVanished ? costOfReappearing(known, still) : IMPOSSIBLE,
    costOfOverlapping(known, atMs, hasJustVanished ? gapMs : Infinity),
  );
  // Whoever appears at an edge, and away from where the thing was last seen, is coming in.
  const isComingIn = (box: Box): boolean =>
    atMs >= thing.last.atMs && touchesEdge(box) && sharedArea(box, thing.last.box) === 0;
  return lowestOf(
    (detection) => (isComingIn(detection.box) ? Infinity : cost(detection)),
    costOfLateGlimpse(thing, atMs),
  );
}

/** A late still may show a thing on its way out, after it has been told as gone. As another thing, it would go again. */
function costOfLateGlimpse(thing: Thing, atMs: number): Cost {
  const { goneMs, last, missedSinceMs = last.atMs, label } = thing;
  const isAsItWent =
    atMs >= last.atMs &&
    [last.atMs, missedSinceMs].some((timeMs) => Math.abs(atMs - timeMs) <= LIVING.handOver.withinMs);
  if (goneMs === undefined || !isAsItWent || !isVehicle(label)) return IMPOSSIBLE;
  const allowance = numbersOf(label).colourAllowance * ANY_THING.colourShares.alike;
  return ({ colours }) => colourDistance(colours, thing.colours) / allowance;
}

/** What has not appeared, in the place of something that stands, is that thing in another light. Or a car has just parked. */
function costOfOtherLight(thing: Thing): Cost {
  const { leastChange } = numbersOf(thing.label);
  return isFixture(thing) || isVehicle(thing.label)
    ? ({ box, change }) => (change < leastChange ? distanceFromPlace(box, thing) : Infinity)
    : IMPOSSIBLE;
}

/** It has left its place but not the picture: it has stooped, come close or turned a corner. */
function costOfReappearing(known: MeasuredThing, still: Still): Cost {
  const { thing, rawChange } = known;
  const isWithinView =
    still.atMs < thing.last.atMs ||
    (rawChange > numbersOf(thing.label).appearanceAllowance && !wasHeadingOut(thing, still.atMs));
  return isWithinView ? costOfMoving(known, still, true) : IMPOSSIBLE;
}

/**
 * A vehicle's box overlaps where it was, or was heading. Its colours change as it creeps out, comes into view or goes
 * behind another, but no other car is in its way so soon. After a longer gap, a parked one must have the same.
 */
function costOfOverlapping({ thing, rawChange }: MeasuredThing, atMs: number, gapMs: number): Cost {
  const isSoon = gapMs <= ANY_THING.stepSeconds.most * SECOND_MS || wasJustParked(thing, atMs);
  const isParked = isFixture(thing) && !thing.empty;
  if (!isVehicle(thing.label) || rawChange < ANY_THING.noChange || !(isSoon || isParked)) return IMPOSSIBLE;
  const places = [positionAt(thing, atMs).box, ...(atMs > thing.last.atMs ? [boxAhead(thing, atMs)] : [])];
  const [{ leastShare, mostGrowth }, { mixed, same }] = [ANY_THING.overlapping, ANY_THING.colourShares];
  const { colourAllowance, leastChange } = numbersOf(thing.label);
  const colourShare = isSoon ? (isParked ? Infinity : mixed) : 1;
  // Only what is coming into view grows much. Any other box that does is a van in front.
  const mayGrow = touchesEdge(thing.last.box) && wasMoving(thing);
  const shareOf = (box: Box, place: Box): number =>
    mayGrow || areaOf(box) < mostGrowth * areaOf(place)
      ? sharedArea(box, place) / Math.min(areaOf(box), areaOf(place))
      : 0;
  // After a longer gap, what has appeared may be the next car in the same bay. Within a heartbeat or two, one of the
  // very same colours is more likely this one pulling out.
  const mayBeSameCar = Math.abs(atMs - thing.last.atMs) <= ANY_THING.longGapMs;
  return ({ box, colours, change }) => {
    const costOfColours = colourDistance(colours, thing.colours) / colourAllowance;
    return Math.max(
      isSoon ? 0 : Math.min(change / leastChange, mayBeSameCar ? costOfColours / same : Infinity),
      (1 - Math.max(...places.map((place) => shareOf(box, place)))) / (1 - leastShare),
      costOfColours / colourShare,
    );
  };
}
