import { centreOf, isInBox, sharedArea, sizeOf } from '../domain/box.js';
import type { Box, Detection } from '../domain/detection.js';
import { isRidden, isVehicle } from '../domain/labels.js';
import { likenessAround, likenessTo, likenessUnder } from '../picture/change/likeness.js';
import { exposed } from '../picture/change/view.js';
import { coloursOf } from './colours.js';
import { ANY_THING, numbersOf } from './numbers.js';
import type { Thing } from './scene.js';
import { wasMoving } from './state.js';
import type { Still } from './still.js';
import { changeAroundThing } from './surroundings.js';

/** `foregroundSharesOf` looks at a box and its surroundings on a grid of this many points a side. */
const GRID_POINTS = 32;

export interface MeasuredDetection extends Detection {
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
  /** Something covers a part of it, and its changes are those of the rest. */
  readonly isPartlyCovered: boolean;
}

export function measureDetection(detection: Detection, still: Still): MeasuredDetection {
  const { label, box } = detection;
  const { view, background, gain } = still;
  const colours = coloursOf(box, view, background, gain);
  const pattern = 1 - likenessUnder(box, background, view, coversOf(label, box, still));
  if (pattern < ANY_THING.noChange) return { ...detection, colours, rawChange: pattern, change: pattern };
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
  const wholeChange = 1 - likenessTo(patch, view, box);
  const { covers, rawChange } = wholeChange < ANY_THING.noChange ? { covers: [], rawChange: wholeChange } : visiblePartOf(thing, wholeChange, still);
  const isPartlyCovered = wholeChange - rawChange > ANY_THING.noChange;
  const isTouched = !isVehicle(label) && changes.some((change) => sharedArea(change, box) > 0);
  if (rawChange < ANY_THING.noChange && !isTouched)
    return { thing, rawChange, change: rawChange, placeChange: rawChange, hasShifted: false, isPartlyCovered };

  const excuse = numbersOf(label).lightShare * changeAround(box, still);
  return {
    thing,
    rawChange,
    change: rawChange - excuse,
    placeChange: 1 - likenessUnder(box, background, view, covers) - excuse,
    hasShifted: isTouched && rawChange > ANY_THING.shiftMultiple * changeAroundThing(thing, view),
    isPartlyCovered,
  };
}

/** What covers a thing, and the change in the rest. A standing thing with one side exactly as it was is partly hidden. */
function visiblePartOf(thing: Thing, wholeChange: number, still: Still): { covers: Box[]; rawChange: number } {
  const { box } = thing.last;
  const under = (covers: Box[]): { covers: Box[]; rawChange: number } => ({
    covers,
    rawChange: covers.length > 0 ? 1 - likenessTo(thing.patch, still.view, box, covers) : wholeChange,
  });
  const behindPeople = under(coversOf(thing.label, box, still));
  if (wasMoving(thing) || behindPeople.rawChange <= numbersOf(thing.label).lookAllowance) return behindPeople;
  const { width, height } = sizeOf(box);
  const [across, down] = [ANY_THING.sideShare * width, ANY_THING.sideShare * height];
  const allButOneSide: Box[] = [
    [box[0] + across, -1, 2, 2],
    [-1, -1, box[2] - across, 2],
    [-1, box[1] + down, 2, 2],
    [-1, -1, 2, box[3] - down],
  ];
  return allButOneSide.map((cover) => under([cover])).find(({ rawChange }) => rawChange < ANY_THING.noChange) ?? behindPeople;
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

const coversOf = (label: string, box: Box, { people }: Still): Box[] =>
  isVehicle(label) && !isRidden(label) ? people.filter((person) => sharedArea(person, box) > 0) : [];

/** The shares of a box, and of its surroundings, that differ from the background. */
function foregroundSharesOf({ label, box }: Detection, still: Still): { inside: number; outside: number } {
  const { view, background, gain } = still;
  const [[centreX, centreY], { width, height }] = [centreOf(box), sizeOf(box)];
  const covers = coversOf(label, box, still);
  const [inside, outside] = [
    { points: 0, differing: 0 },
    { points: 0, differing: 0 },
  ];
  for (let point = 0; point < GRID_POINTS ** 2; point++) {
    const across = (2 * (point % GRID_POINTS) + 1) / GRID_POINTS - 1;
    const down = (2 * Math.floor(point / GRID_POINTS) + 1) / GRID_POINTS - 1;
    const x = centreX + across * width;
    const y = centreY + down * height;
    if (!isInBox(x, y, [0, 0, 1, 1]) || covers.some((cover) => isInBox(x, y, cover))) continue;
    const at = Math.floor(y * view.height) * view.width + Math.floor(x * view.width);
    const part = Math.max(Math.abs(across), Math.abs(down)) < 0.5 ? inside : outside;
    part.points++;
    if (Math.abs((view.grey[at] ?? 0) - exposed(background.grey[at] ?? 0, gain)) > ANY_THING.foregroundLevel)
      part.differing++;
  }
  return { inside: inside.differing / (inside.points || 1), outside: outside.differing / (outside.points || 1) };
}
