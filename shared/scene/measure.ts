import { centreOf, isInBox, sharedArea, sizeOf } from '../domain/box.js';
import type { Box, Detection } from '../domain/detection.js';
import { isTwoWheeler, isVehicle } from '../domain/labels.js';
import { likenessAround, likenessTo, likenessUnder, patchOf, sidesOfPatch } from '../picture/change/likeness.js';
import { exposed } from '../picture/change/view.js';
import { coloursOf } from './colours.js';
import { ANY_THING, numbersOf } from './numbers.js';
import type { Thing } from './scene.js';
import { isFixture } from './state.js';
import type { Still } from './still.js';
import { changeAroundThing, comparePlace } from './surroundings.js';

/** `foregroundSharesOf` looks at a box and its surroundings on a grid of this many points a side. */
const GRID_POINTS = 32;
const SIDES = sidesOfPatch(ANY_THING.side.share);

export interface NamedDetection extends Detection {
  /** The model called it something else, and it is a person by what went before. */
  readonly isMisread?: boolean;
}

export interface MeasuredDetection extends NamedDetection {
  /** How much the pixels under it differ from the background. */
  readonly rawChange: number;
  /** The same, less what light has done. */
  readonly change: number;
  readonly colours: readonly number[];
}

export interface MeasuredThing {
  readonly thing: Thing;
  /** How much its place differs from how the thing last looked there. */
  readonly rawChange: number;
  /** The same, less what light has done. */
  readonly change: number;
  /** How much its place differs from the background, less what light has done. */
  readonly placeChange: number;
  /** It has shifted, however slightly, while all around it has stayed as it was. */
  readonly hasShifted: boolean;
  /** It stands, and one side of it has not changed at all. */
  readonly isPartlyCovered: boolean;
}

export function measureDetection(detection: NamedDetection, still: Still): MeasuredDetection {
  const { label, box } = detection;
  const { view, background, gain } = still;
  const colours = coloursOf(box, view, background, gain);
  const behind = patchOf(background, box);
  const pattern = 1 - likenessTo(behind, view, box, occludersOf(label, box, still));
  if (pattern < ANY_THING.noChange && differingShareOf(behind, box, still) < numbersOf(label).leastChange)
    return { ...detection, colours, rawChange: pattern, change: pattern };
  // The pattern tells best on busy ground, and the foreground's share where one strong edge would outweigh the thing.
  const { inside, outside } = foregroundSharesOf(detection, still);
  return {
    ...detection,
    colours,
    rawChange: Math.max(pattern, inside),
    change: Math.max(pattern - numbersOf(label).lightShare * changeAround(box, still), inside - 2 * outside),
  };
}

export function measureThing(thing: Thing, still: Still): MeasuredThing {
  const { label, patch } = thing;
  const { box } = thing.last;
  const { view, background, changes } = still;
  const occluders = occludersOf(label, box, still);
  const pattern = 1 - likenessTo(patch, view, box, occluders);
  const differing = occluders.length > 0 ? 0 : differingShareOf(patch, box, still);
  const place = differing > 1 / 2 ? comparePlace(thing, still, []) : undefined;
  const isGroundUnchanged = place !== undefined && place.sameBeside >= ANY_THING.emptyPlace.beside.most;
  const rawChange = Math.max(
    pattern,
    isGroundUnchanged ? 1 - place.sameInside : Math.min(differing / 2, ANY_THING.noChange),
  );
  const isPartlyCovered =
    rawChange > numbersOf(label).appearanceAllowance && isFixture(thing) && hasSideAsItWas(thing, still);
  const isUnderChange = !isVehicle(label) && changes.some((changed) => sharedArea(changed, box) > 0);
  if (rawChange < ANY_THING.noChange && !isUnderChange)
    return { thing, rawChange, change: rawChange, placeChange: rawChange, hasShifted: false, isPartlyCovered };

  const lightChange = numbersOf(label).lightShare * changeAround(box, still);
  return {
    thing,
    rawChange,
    change: rawChange - lightChange,
    placeChange: 1 - likenessUnder(box, background, view, occluders) - lightChange,
    hasShifted: isUnderChange && rawChange > ANY_THING.shiftMultiple * changeAroundThing(thing, view),
    isPartlyCovered,
  };
}

/** One side of it is as it was to the pixel, and is no mere ground. So whatever has changed the rest is in front of it. */
function hasSideAsItWas({ patch, surroundings, last }: Thing, still: Still): boolean {
  const now = patchOf(still.view, last.box);
  const { leastSame, levels } = ANY_THING.side;
  const ground = surroundings.toSorted()[surroundings.length >> 1] ?? 0;
  return SIDES.some((cells) => {
    const sumOf = (means: Uint8Array): number => cells.reduce((sum, cell) => sum + (means[cell] ?? 0), 1);
    const gain = sumOf(now) / sumOf(patch);
    const same = cells.filter((cell) => Math.abs((now[cell] ?? 0) - gain * (patch[cell] ?? 0)) <= levels);
    const own = same.filter((cell) => Math.abs((patch[cell] ?? 0) - ground) > ANY_THING.foregroundLevel);
    return (
      Math.max(gain, 1 / gain) <= ANY_THING.mostGain.whole &&
      same.length >= leastSame * cells.length &&
      own.length >= cells.length / 2
    );
  });
}

/** One strong edge beside a box can outweigh all else in its pattern. So the share of levels that differ counts too. */
function differingShareOf(patch: Uint8Array, box: Box, { view, gain }: Still): number {
  const now = patchOf(view, box);
  let differing = 0;
  for (let cell = 0; cell < now.length; cell++)
    if (Math.abs((now[cell] ?? 0) - exposed(patch[cell] ?? 0, gain)) > ANY_THING.foregroundLevel) differing++;
  return differing / now.length;
}

/** The change in whichever side of a parked vehicle has changed less. The other may take in a neighbour. */
export function sideChangeOf({ thing, rawChange, change }: MeasuredThing, { view }: Still): number {
  const { box } = thing.last;
  const [middle] = centreOf(box);
  const sides: Box[] = [
    [0, 0, middle, 1],
    [middle, 0, 1, 1],
  ];
  return Math.min(...sides.map((side) => 1 - likenessTo(thing.patch, view, box, [side]))) - (rawChange - change);
}

/** Dusk, a cloud or a lamp changes the places around a box as much as the box itself. An arrival does not. */
const changeAround = (box: Box, { background, view }: Still): number => 1 - likenessAround(box, background, view);

const occludersOf = (label: string, box: Box, { people }: Still): Box[] =>
  isVehicle(label) && !isTwoWheeler(label) ? people.filter((person) => sharedArea(person, box) > 0) : [];

/** The shares of a box, and of its surroundings, that differ from the background. */
function foregroundSharesOf({ label, box }: Detection, still: Still): { inside: number; outside: number } {
  const { view, background, gain } = still;
  const [[centreX, centreY], { width, height }] = [centreOf(box), sizeOf(box)];
  const occluders = occludersOf(label, box, still);
  const [inside, outside] = [
    { points: 0, differing: 0 },
    { points: 0, differing: 0 },
  ];
  for (let point = 0; point < GRID_POINTS ** 2; point++) {
    const across = (2 * (point % GRID_POINTS) + 1) / GRID_POINTS - 1;
    const down = (2 * Math.floor(point / GRID_POINTS) + 1) / GRID_POINTS - 1;
    const x = centreX + across * width;
    const y = centreY + down * height;
    if (!isInBox(x, y, [0, 0, 1, 1]) || occluders.some((occluder) => isInBox(x, y, occluder))) continue;
    const at = Math.floor(y * view.height) * view.width + Math.floor(x * view.width);
    const part = Math.max(Math.abs(across), Math.abs(down)) < 0.5 ? inside : outside;
    part.points++;
    if (Math.abs((view.grey[at] ?? 0) - exposed(background.grey[at] ?? 0, gain)) > ANY_THING.foregroundLevel)
      part.differing++;
  }
  return { inside: inside.differing / (inside.points || 1), outside: outside.differing / (outside.points || 1) };
}
