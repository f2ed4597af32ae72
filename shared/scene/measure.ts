import { centreOf, isInBox, sharedArea, sizeOf } from '../domain/box.js';
import type { Box } from '../domain/detection.js';
import { isTwoWheeler, isVehicle } from '../domain/labels.js';
import { likenessAround, likenessUnder } from '../picture/change/likeness.js';
import { type ColourView, exposed, type View } from '../picture/change/view.js';
import type { Chosen } from './chooseDetections.js';
import { coloursOf } from './colours.js';
import { TRACKING } from './numbers.js';

/** `foregroundSharesOf` looks at a box and its surroundings on a grid of this many points a side. */
const GRID_POINTS = 32;

/** A still, beside its camera's background. */
export interface Frame {
  readonly atMs: number;
  /** It is the first that its camera has sent. */
  readonly isFirst: boolean;
  readonly view: ColourView;
  /** Where it differs from the still before. */
  readonly changes: readonly Box[];
  readonly background: View;
  /** How much brighter the still is exposed than the background. */
  readonly gain: number;
  /** The boxes of people, whose passing says nothing of the vehicles behind them. */
  readonly people: readonly Box[];
}

/** A detection, with what the pixels say of it. */
export interface Measured extends Chosen {
  /** How much the pixels under it differ from the background. */
  readonly rawChange: number;
  /** The same, less what light has done. */
  readonly change: number;
  readonly colours: readonly number[];
}

export function measure(detection: Chosen, frame: Frame): Measured {
  const { label, box } = detection;
  const { view, background, gain } = frame;
  const occluders = occludersOf(label, box, frame);
  // The pattern tells best on busy ground, and the foreground's share where one strong edge would outweigh the object.
  const pattern = 1 - likenessUnder(box, background, view, occluders);
  const { inside, outside } = foregroundSharesOf(box, occluders, frame);
  const byLight = pattern < TRACKING.noChange ? 0 : changeByLight(label, box, frame);
  return {
    ...detection,
    colours: coloursOf(box, view, background, gain),
    rawChange: Math.max(pattern, inside - outside),
    change: Math.max(pattern - byLight, inside - 2 * outside),
  };
}

/** Dusk or a lamp changes all around a box as much as the box. Only half excuses a person, as missing one is the worst. */
export const changeByLight = (label: string, box: Box, { background, view }: Frame): number =>
  (1 - likenessAround(box, background, view)) / (isVehicle(label) ? 1 : 2);

export const occludersOf = (label: string, box: Box, { people }: Frame): Box[] =>
  isVehicle(label) && !isTwoWheeler(label) ? people.filter((person) => sharedArea(person, box) > 0) : [];

/** The shares of a box, and of its surroundings, that differ from the background. */
function foregroundSharesOf(box: Box, occluders: readonly Box[], frame: Frame): { inside: number; outside: number } {
  const { view, background, gain } = frame;
  const [[centreX, centreY], { width, height }] = [centreOf(box), sizeOf(box)];
  const inside = { points: 0, differing: 0 };
  const outside = { ...inside };
  for (let row = 0; row < GRID_POINTS; row++) {
    const y = centreY + ((2 * row + 1) / GRID_POINTS - 1) * height;
    for (let column = 0; y >= 0 && y < 1 && column < GRID_POINTS; column++) {
      const x = centreX + ((2 * column + 1) / GRID_POINTS - 1) * width;
      if (x < 0 || x >= 1 || (occluders.length > 0 && occluders.some((occluder) => isInBox(x, y, occluder)))) continue;
      const at = Math.floor(y * view.height) * view.width + Math.floor(x * view.width);
      const part = x >= box[0] && x < box[2] && y >= box[1] && y < box[3] ? inside : outside;
      part.points++;
      if (Math.abs((view.grey[at] ?? 0) - exposed(background.grey[at] ?? 0, gain)) > TRACKING.foregroundLevel)
        part.differing++;
    }
  }
  return { inside: inside.differing / (inside.points || 1), outside: outside.differing / (outside.points || 1) };
}
