import { areaOf, centreOf, iou, isInBox, sharedArea, sizeOf } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { kindOf } from '../domain/labels.js';
import { correlation, likenessTo, patchOf } from '../picture/change/likeness.js';
import { meansOf } from '../picture/change/means.js';
import { detailOf, medianOf, type View } from '../picture/change/view.js';
import { type Frame, occludersOf } from './measure.js';
import { CONFIDENCE, numbersOf, TRACKING } from './numbers.js';
import { type LiveTrack, wasSeenMoving } from './track.js';

// What the pixels say of a track that the model has not found. A coarse grid lies over twice its box: the middle cells
// are the box, and the others its surroundings.

const SIDE = 8;
const GRID = Array.from({ length: SIDE ** 2 }, (_, index) => {
  // From the middle of the box, in its widths and heights.
  const [across, down] = [(2 * (index % SIDE) + 1) / SIDE - 1, (2 * Math.floor(index / SIDE) + 1) / SIDE - 1];
  return { index, across, down, distance: Math.max(Math.abs(across), Math.abs(down)) };
});
const INSIDE = GRID.filter(({ distance }) => distance < 1 / 2);
const AROUND = GRID.filter(({ distance }) => distance > 1 / 2);

function gridOf(view: View, box: Box): Uint8Array {
  const [[x, y], { width, height }] = [centreOf(box), sizeOf(box)];
  const [left, top] = [(x - width) * view.width, (y - height) * view.height];
  return meansOf(view, left, top, 2 * width * view.width, 2 * height * view.height, SIDE);
}

export function surroundingsOf(view: View, box: Box): Uint8Array {
  const grid = gridOf(view, box);
  return new Uint8Array(AROUND.map(({ index }) => grid[index] ?? 0));
}

/** How much a track's box differs from how the track last looked there. */
export const changeOfTrack = ({ label, patch, last: { box } }: LiveTrack, frame: Frame): number =>
  1 - likenessTo(patch, frame.view, box, occludersOf(label, box, frame));

/** How much the ground around it has changed since, which is what light alone does. */
export const changeAroundTrack = ({ surroundings, last }: LiveTrack, { view }: Frame): number =>
  1 - correlation(surroundings, surroundingsOf(view, last.box));

/** `seen` are the tracks that the model has found in the still. */
export function presenceOf(track: LiveTrack, frame: Frame, seen: readonly LiveTrack[]): LiveTrack['presence'] {
  const { label, last, state } = track;
  const [change, changeFromEmpty] = [changeOfTrack(track, frame), changeFromEmptyOf(track, frame)];
  const others = seen.filter((other) => sharedArea(other.last.box, last.box) > areaOf(last.box) / 2);
  const successor = others.find(
    (other) => kindOf(other.label) === kindOf(label) && iou(other.last.box, last.box) >= TRACKING.sameIou,
  );
  // With no still between, one car has made way for another. With stills to show it coming, it has stopped in front.
  const isReplaced =
    successor?.moved &&
    successor.confidence >= CONFIDENCE.likely &&
    successor.firstSeenMs - last.atMs > TRACKING.lostAfterMs;
  if (successor) return isReplaced ? 'empty' : 'covered';
  // The detector often overlooks what has not changed at all.
  if (change <= Math.min(numbersOf(label).leastChange, changeFromEmpty)) return 'there';
  if (others.length > 0) return 'covered';
  const passing = seen.filter((other) => other.state === 'moving').map((other) => other.last.box);
  return (state === 'moving' && wasSeenMoving(track)) || isEmpty(track, frame, passing) ? 'empty' : 'covered';
}

/** What lies under `passing` says nothing of the ground. A heap that the model half takes for a car is flat in other light. */
export const isEmpty = (track: LiveTrack, frame: Frame, passing: Box[]): boolean =>
  changeFromEmptyOf(track, frame) < 2 * TRACKING.noChange ||
  ((track.moved !== undefined || track.confidence >= CONFIDENCE.sure) && showsGround(track, frame, passing));

/** Much of it is white, now or when it was last detected. */
export const isBleached = ({ patch, last }: LiveTrack, { view }: Frame): boolean =>
  [patch, patchOf(view, last.box)].some(
    (one) => one.filter((level) => level > 255 - TRACKING.foregroundLevel).length > one.length / 3,
  );

/** A pattern says nothing of its brightness, so without this glare and darkness would pass for any even ground. */
const isPlainlyLit = (gain: number): boolean => Math.max(gain, 1 / gain) <= TRACKING.mostGain;

/** How much its box differs from how it looked before the track came. In other light, only a real pattern can be alike. */
function changeFromEmptyOf({ emptyPatch, restBox }: LiveTrack, { view }: Frame): number {
  if (!emptyPatch) return Infinity;
  const [patch, sumOf] = [patchOf(view, restBox), (one: Uint8Array) => one.reduce((sum, level) => sum + level, 1)];
  const isAsLit = isPlainlyLit(sumOf(patch) / sumOf(emptyPatch));
  return 1 - (isAsLit ? likenessTo(emptyPatch, view, restBox) : correlation(emptyPatch, patch, undefined, 0));
}

/** Whatever hides an object also hides the ground beside it, or is unlike that ground. Mist makes anything ground. */
function showsGround({ surroundings, detail, last: { box } }: LiveTrack, frame: Frame, passing: Box[]): boolean {
  const grid = gridOf(frame.view, box);
  const [[x, y], { width, height }] = [centreOf(box), sizeOf(box)];
  const isVisible = ({ across, down }: (typeof GRID)[number]): boolean => {
    const cell = [x + across * width, y + down * height] as const;
    return isInBox(...cell, [0, 0, 1, 1]) && !passing.some((other) => isInBox(...cell, other));
  };
  const around = AROUND.map((cell, nth) => ({ ...cell, before: surroundings[nth] ?? 0 })).filter(isVisible);
  const gain = medianOf(
    around.length,
    (nth) => ((grid[around[nth]?.index ?? 0] ?? 0) + 1) / ((around[nth]?.before ?? 0) + 1),
  );
  const shows = (index: number, level: number): boolean =>
    Math.abs((grid[index] ?? 0) / gain - level) <= TRACKING.foregroundLevel;
  const areMost = <Cell>(cells: readonly Cell[], test: (cell: Cell) => boolean): boolean =>
    cells.filter(test).length > TRACKING.groundShare * cells.length;
  const beside = around.filter(({ distance }) => distance < 3 / 4);
  return (
    isPlainlyLit(gain) &&
    detailOf(frame.view) >= detail / 2 &&
    areMost(beside, ({ index, before }) => shows(index, before)) &&
    areMost(INSIDE.filter(isVisible), ({ index, across, down }) =>
      beside.some((ground) => (ground.across === across || ground.down === down) && shows(index, ground.before)),
    )
  );
}
