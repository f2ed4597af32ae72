import { areaOf, boxAround, centreOf, lengthOf, roundBox, scaleBox, sharedArea, sizeOf } from '../../domain/box.js';
import type { Box } from '../../domain/detection.js';
import { correlation, likenessAround } from '../../picture/change/likeness.js';
import { type Region, regionsOf } from '../../picture/change/regions.js';
import { exposed, gainBetween, type View } from '../../picture/change/view.js';
import { TRACKING } from '../numbers.js';
import { PARCEL } from './numbers.js';
import type { Difference, PersonSighting } from './watch.js';

// The model has no name for a parcel, so it is told by the pixels alone. Views are in cells, and boxes in shares.

/** What looks left or taken, between a view from before a visit and one from after it. */
export function findDifferences(
  before: View,
  after: View,
  people: readonly PersonSighting[],
): Pick<Difference, 'verb' | 'box'>[] {
  const gain = gainBetween(before, after);
  const mask = maskOfDifferences(before, after, gain);
  return regionsOf(mask.slice(), after.width).flatMap((region) => {
    const box = roundBox(scaleBox(region.box, 1 / after.width, 1 / after.height));
    // What the top of the picture cuts off is no parcel on the ground, but someone's legs.
    if (box[1] === 0 || !isCompact(region) || !couldBeCarried(box, people, after)) return [];
    // Light and shadow let the ground show through, or else change it all around.
    if (likenessWithin(region, mask, before, after) > PARCEL.mostLikeness) return [];
    if (likenessAround(box, before, after) < PARCEL.leastLikenessAround) return [];
    const [was, is] = [gain * outlineOf(region, mask, before), outlineOf(region, mask, after)];
    // What has an outline both times has only been shifted, as a chair or a door is.
    if (Math.max(was, is) < PARCEL.outlineMultiple * Math.min(was, is)) return [];
    return [{ verb: is > was ? ('arrives' as const) : ('leaves' as const), box }];
  });
}

/** A cell differs if its level is outside those of the cells around its old place, since wind moves a camera. */
function maskOfDifferences(before: View, after: View, gain: number): Uint8Array {
  const { width, grey } = after;
  const mask = new Uint8Array(grey.length);
  const isApart = (level: number, other: Uint8Array, at: number, by: number): boolean => {
    const near = [at, at - 1, at + 1, at - width, at + width].map((index) =>
      exposed(other[index] ?? other[at] ?? 0, by),
    );
    return Math.max(level - Math.max(...near), Math.min(...near) - level) > TRACKING.foregroundLevel / 2;
  };
  for (let at = 0; at < mask.length; at++) {
    const [old, fresh] = [before.grey[at] ?? 0, grey[at] ?? 0];
    if (Math.abs(fresh - exposed(old, gain)) > TRACKING.foregroundLevel)
      mask[at] = Number(isApart(fresh, before.grey, at, gain) || isApart(old, grey, at, 1 / gain));
  }
  return mask;
}

function isCompact({ box, cellCount }: Region): boolean {
  const { width, height } = sizeOf(box);
  return (
    cellCount >= Math.max(PARCEL.leastCells, PARCEL.leastFill * areaOf(box)) &&
    width <= PARCEL.mostAspect.lying * height &&
    height <= PARCEL.mostAspect.upright * width
  );
}

/** Someone has been within reach of it, and is of a size to have carried it. */
function couldBeCarried(box: Box, people: readonly PersonSighting[], view: View): boolean {
  const lengthInCells = (one: Box): number => lengthOf(scaleBox(one, view.width, view.height));
  const near = people.filter((person) => isWithinReach(box, person, view));
  const share = lengthInCells(box) / Math.max(0, ...near.map((person) => lengthInCells(person.box)));
  return share >= PARCEL.lengthShare.least && share <= PARCEL.lengthShare.most;
}

export function isWithinReach(box: Box, person: PersonSighting, { width, height }: View): boolean {
  const body = scaleBox(person.box, width, height);
  const [size, reach] = [sizeOf(body), 2 * PARCEL.reachLengths * lengthOf(body)];
  return (
    sharedArea(scaleBox(box, width, height), boxAround(...centreOf(body), size.width + reach, size.height + reach)) > 0
  );
}

/** How much the two views have one grain within the region, however faint. Its rim is left out. */
function likenessWithin(
  { box: [left, top, right, bottom] }: Region,
  mask: Uint8Array,
  before: View,
  after: View,
): number {
  const { width } = after;
  const inner = span(top, bottom)
    .flatMap((y) => span(left, right).map((x) => y * width + x))
    .filter((at) => [0, 1, -1, width, -width].every((offset) => mask[at + offset]));
  const levelsOf = ({ grey }: View): Uint8Array => Uint8Array.from(inner, (at) => grey[at] ?? 0);
  return inner.length < PARCEL.leastCells / 2 ? 0 : correlation(levelsOf(before), levelsOf(after), undefined, 0);
}

const span = (from: number, to: number): number[] => Array.from({ length: to - from }, (_, nth) => from + nth);

/** How sharply a view steps at the region's rim. Only the view that has the thing in it does. */
function outlineOf({ box: [left, top, right, bottom] }: Region, mask: Uint8Array, { width, grey }: View): number {
  const [columns, rows] = [span(left, right), span(top, bottom)];
  const lines = [
    ...rows.map((y) => ({ cells: columns.map((x) => y * width + x), step: 1 })),
    ...columns.map((x) => ({ cells: rows.map((y) => y * width + x), step: width })),
  ];
  const stepAt = (inner: number, outward: number): number =>
    Math.abs((grey[inner] ?? 0) - (grey[inner + 2 * outward] ?? grey[inner] ?? 0));
  const steps = lines.flatMap(({ cells, step }) => {
    const differing = cells.filter((cell) => mask[cell]);
    const [first, last] = [differing[0], differing.at(-1)];
    return first === undefined || last === undefined ? [] : [stepAt(first, -step), stepAt(last, step)];
  });
  return steps.reduce((sum, step) => sum + step, 0) / steps.length;
}
