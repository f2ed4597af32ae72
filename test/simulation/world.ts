// What a simulated camera looks at, in pixels and in seconds from midnight.
//
//   y  2-11   the road
//   y 17-27   three bays
//   y 30-40   the aisle that leads to them
//   y 42-62   the path
import type { Box } from '../../shared/domain/detection.js';

export const [WIDTH, HEIGHT] = [96, 64];
export const MIDNIGHT_MS = Date.parse('2026-06-16T00:00:00Z');

/** A time, and where the top left corner is then. */
export type Step = readonly [seconds: number, x: number, y: number];

export interface Actor {
  readonly name: string;
  /** With none, the model has no name for it, and it only hides things. */
  readonly label?: 'person' | 'car' | 'truck';
  readonly size: readonly [width: number, height: number];
  /** It is in the world from the first step to the last, and goes straight from each to the next. */
  readonly path: readonly Step[];
  readonly colour: readonly number[];
  /** Picks the pattern of its surface. */
  readonly pattern: number;
  /** Higher is nearer to the camera. */
  readonly layer: number;
  /** The model barely sees it before this time. */
  readonly faintUntil?: number;
  /** The model's box strays by this share of its size. */
  readonly wobble?: number;
  readonly neverMoves?: boolean;
}

/** A time in which the whole picture is washed out, dark or fogged: each level becomes `gain * level + offset`. */
export interface Glare {
  readonly from: number;
  readonly until: number;
  readonly gain: number;
  readonly offset: number;
}

export interface World {
  readonly actors: readonly Actor[];
  readonly glares: readonly Glare[];
  /** Vehicles drive with their headlights on. */
  readonly isNight: boolean;
}

/** It may reach outside the picture. */
export function boxOf({ path, size: [width, height] }: Actor, seconds: number): Box | undefined {
  const index = path.findIndex(([time]) => time >= seconds);
  if (index < 0 || seconds < path[0]![0]) return undefined;
  const [[fromTime, fromX, fromY], [toTime, toX, toY]] = [path[Math.max(0, index - 1)]!, path[index]!];
  const share = (seconds - fromTime) / (toTime - fromTime || 1);
  const [x, y] = [Math.round(fromX + share * (toX - fromX)), Math.round(fromY + share * (toY - fromY))];
  return [x, y, x + width, y + height];
}

/** The times in which it is on the move. */
export const movesOf = ({ path }: Actor) =>
  path.slice(1).flatMap(([until, x, y], index) => {
    const [from, fromX, fromY] = path[index]!;
    return x === fromX && y === fromY ? [] : [{ from, until }];
  });

export const clock = (seconds: number) => new Date(MIDNIGHT_MS + 1000 * seconds).toISOString().slice(11, 19);
